"""Each line of `modules.txt` is a module of release 0.1.0, and the public names that it defined."""

import ast
import pickle
import subprocess
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import hydrail
from hydrail.plant.components.dc_link import DcLink
from hydrail.plant.sensors import Odometer
from hydrail.scenarios.nominal.route import Route

LINES = (Path(__file__).parents[1] / "released/modules.txt").read_text().splitlines()


def test_every_released_module_imports_and_has_every_name():
    missing = []
    for path, *names in map(str.split, LINES):
        module = import_module(path)
        missing += [f"{path}.{name}" for name in names if not hasattr(module, name)]
    assert len(LINES) > 300
    assert not missing


def test_an_old_name_is_the_same_object_as_the_new_one():
    from hydrail.plant import odometry
    from hydrail.plant.link import Link

    assert Link is DcLink
    assert odometry.Odometer is Odometer
    assert pickle.loads(b"chydrail.scenarios.route\nRoute\n.") is Route
    names = {}
    exec("from hydrail.plant.link import *", names)
    assert names["Link"] is DcLink


def test_setting_a_name_by_its_old_path_sets_it_for_the_code(monkeypatch):
    monkeypatch.setattr("hydrail.controller.paper.intervals.STOP_SPEED_MPS", 2.0)
    assert import_module("hydrail.paper.formulation.intervals").STOP_SPEED_MPS == 2.0


@pytest.mark.parametrize(
    "statement",
    [
        "import hydrail.plant.lnik",
        "import hydrail.simulation.storage.run_folder",
        "from hydrail.plant.link import Lnik",
        "from hydrail.scenarios.keys import KYES",
    ],
)
def test_a_path_that_never_existed_still_fails(statement):
    with pytest.raises(ImportError):
        exec(statement)


def test_a_run_never_reads_the_table_of_moves():
    code = (
        "import hydrail; hydrail.simulate('short-line'); print(hydrail._moves._table.cache_info())"
    )
    assert "misses=0" in subprocess.check_output([sys.executable, "-c", code], text=True)


def test_no_two_classes_of_the_package_share_a_name():
    packages = [marker.parent for marker in Path(hydrail.__file__).parent.glob("*/__init__.py")]
    names = Counter(
        node.name
        for package in packages
        for path in package.rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_a_folder_left_behind_by_an_upgrade_does_not_hide_a_move(tmp_path):
    (tmp_path / "sheets/__pycache__").mkdir(parents=True)
    code = (
        "import sys, hydrail.scenarios; hydrail.scenarios.__path__.append(sys.argv[1])\n"
        "from hydrail.scenarios.sheets import layout, read_route; print(layout.__name__)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True)
    assert printed.strip() == "hydrail.scenarios.readers.tables.find_table"
