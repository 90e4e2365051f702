"""One run and one plan of `short-line`, shared by the tests of storage, reports and commands."""

import shutil
from pathlib import Path

import pytest

import hydrail


@pytest.fixture(scope="session")
def short_original(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return tmp_path_factory.mktemp("short-line")


@pytest.fixture(scope="session")
def short_run(short_original: Path) -> "hydrail.Run":
    return hydrail.simulate("short-line", out=short_original)


@pytest.fixture
def short_folder(short_run: "hydrail.Run", short_original: Path, tmp_path: Path) -> Path:
    """A copy of the run's folder, which a test may spoil."""
    return shutil.copytree(short_original, tmp_path / "run")


@pytest.fixture(scope="session")
def short_plan() -> "hydrail.Plan":
    return hydrail.plan("short-line")
