"""`python -m mpbh` is the same as `mpbh`."""

import sys

from mpbh.cli import main

if __name__ == "__main__":
    sys.exit(main())
