"""The child process: `child.py MODULE BYTES SECONDS`, with a request on stdin."""

import marshal
import os
import resource
import sys
from importlib import import_module
from pathlib import Path


def _limit(kind: int, most: int) -> None:
    soft, hard = resource.getrlimit(kind)
    resource.setrlimit(kind, (most if soft == resource.RLIM_INFINITY else min(soft, most), hard))


def main(module: str, memory: str, seconds: str) -> None:
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the answer
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    try:
        read = import_module(module).read
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        _limit(resource.RLIMIT_AS, used + int(memory))
        _limit(resource.RLIMIT_CPU, int(seconds))
        _limit(resource.RLIMIT_CORE, 0)
        with answer:
            marshal.dump(read(**marshal.loads(sys.stdin.buffer.read())), answer)
    except Exception as error:
        sys.exit(
            "out of memory" if isinstance(error, MemoryError) else " ".join(str(error).split())
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
