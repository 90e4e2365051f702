"""Where the tests find the published files, which hydrail does not ship."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("HYDRAIL_DATA", Path(__file__).parents[2] / "shared/data")).resolve()
_REASON = "set HYDRAIL_DATA to the public files that docs/results/validation.md lists"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=_REASON)
