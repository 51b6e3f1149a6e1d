"""`python -m mpbh.run` is the same as `mpbh run`."""

import sys

from mpbh.cli import main

if __name__ == "__main__":
    sys.exit(main(["run", *sys.argv[1:]]))
