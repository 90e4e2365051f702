import pytest
from tuning_rig import SWEEP, TUNING, InlinePool, write_study

import hydrail
from hydrail.cli import main
from hydrail.tuning import api
from hydrail.tuning.execution import pools


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    """The reports are slow to draw, and have tests of their own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(api, "write_study_report", lambda *_: None)


@pytest.fixture
def inline(monkeypatch):
    monkeypatch.setattr(pools, "open_pool", lambda *_: InlinePool())


@pytest.fixture
def command(capsys):
    """Gives the exit status, standard output and standard error."""

    def call(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """Each kind of study, on one worker and undisturbed."""
    folder = tmp_path_factory.mktemp("unbroken")
    return {
        "sweep": hydrail.sweep(write_study(folder, SWEEP), workers=1, allow_code=True),
        "tune": hydrail.tune(write_study(folder, TUNING), workers=1, allow_code=True),
    }
