"""Runs Python with the given arguments on one core, and prints what that cost, as JSON.

A process inherits its parent's peak memory, so the parent must be as small as this one.
"""

import json
import os
import resource
import subprocess
import sys
from time import perf_counter


def main(arguments: list[str]) -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    started = perf_counter()
    done = subprocess.run([sys.executable, *arguments], stdout=subprocess.PIPE, check=True)
    wall_s = perf_counter() - started
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit_bytes / 1e6
    print(json.dumps({"wall_s": wall_s, "peak_mb": peak_mb, "output": done.stdout.decode()}))


if __name__ == "__main__":
    main(sys.argv[1:])
