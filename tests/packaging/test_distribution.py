"""What is shipped: the wheel's files, the public names and the pinned versions."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hydrail

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_every_module_and_data_file_and_nothing_else(tmp_path):
    # A copy, because setuptools leaves a `build` folder whose stale files would mask a gap.
    source = tmp_path / "source"
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "runs")
    shutil.copytree(ROOT, source, ignore=unwanted)
    packages = [marker.parent for marker in source.glob("*/__init__.py")]
    files = [*source.glob("*.py"), source / "py.typed", source / "_moves.toml"]
    files += [path for package in packages for path in package.rglob("*") if path.is_file()]

    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", ".", source]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert shipped == {f"hydrail/{path.relative_to(source).as_posix()}" for path in files}


def test_every_public_name_exists_and_no_other():
    assert all(getattr(hydrail, name) for name in hydrail.__all__)
    with pytest.raises(AttributeError):
        _ = hydrail.simulat


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = re.findall(r"^([\w.-]+)==([\w.]+)", (ROOT / "constraints.txt").read_text(), re.M)
    pins = {canonicalize_name(name): version for name, version in lines}
    texts = chain(project["dependencies"], *project["optional-dependencies"].values())
    for requirement in map(Requirement, texts):
        if requirement.name != "hydrail":
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_make_explains_a_python_that_is_too_old(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.18\n')
    old.chmod(0o755)
    command = ["make", "demo", "PYTHON=./python"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.search(r"needs Python 3\.11 or newer.*3\.9\.18", done.stderr)
    assert not (tmp_path / ".venv").exists()
