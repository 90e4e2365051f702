"""Carries out one `hydrail sweep` or `hydrail tune`, and prints its peak memory and its rows'."""

import json
import resource
import sys
import tracemalloc
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

from ...cli import main as hydrail
from ...cli.process import Status


def main(folder: str, *arguments: str) -> None:
    with redirect_stdout(StringIO()):
        status = hydrail([*arguments, "--out", folder, "--quiet"])
    if status not in (Status.DONE, Status.REQUIREMENT_FAILED):
        raise SystemExit(status)
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes / 1e6

    from ...tuning.results.folder import JOURNAL, read_journal

    tracemalloc.start()
    rows = read_journal(Path(folder) / JOURNAL)
    rows_mb = tracemalloc.get_traced_memory()[0] / 1e6
    print(json.dumps({"peak_mb": peak_mb, "rows_mb": rows_mb, "runs": len(rows)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
