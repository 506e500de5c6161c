"""What the wheel holds, and what the backend asks of maturin."""

import importlib.metadata
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

ROOT = Path(__file__).parents[2]
HOOKS = ["build_wheel", "build_editable", "prepare_metadata_for_build_wheel", "prepare_metadata_for_build_editable"]
GIVEN = "--profile dev -- -C 'a b'"


def licence_files():
    package = importlib.metadata.distribution("dioterm")
    names = package.metadata.get_all("License-File", [])
    return {Path(name).name: package.read_text(f"licenses/{name}") for name in names}


def test_the_wheel_has_its_licences():
    texts = licence_files()
    assert texts["LICENSE"] == (ROOT / "LICENSE").read_text("utf-8")
    assert "GNU LESSER GENERAL PUBLIC" in texts["LGPL-3.0.txt"] and "GNU GENERAL PUBLIC" in texts["GPL-3.0.txt"]
    assert "Apache License" in texts["Apache-2.0.txt"] and "GMP" in texts["NOTICE"]


def test_the_licences_cover_every_crate_that_may_be_linked():
    stated = set(importlib.metadata.metadata("dioterm")["License-Expression"].split(" AND "))
    command = "cargo tree --locked -p dioterm-python -F gmp -e normal,no-proc-macro --prefix none -f {l}|{p}"
    for line in subprocess.check_output(command.split(), cwd=ROOT, text=True).splitlines():
        licence, crate = re.match(r"(.*)\|(\S+)", line.replace("+|", "-or-later|")).groups()
        for part in licence.split(" AND "):
            choices = set(re.split(" OR |/", part.strip("()")))
            assert choices & stated, line
            if "Apache-2.0" not in choices and not crate.startswith("dioterm"):
                assert crate in licence_files()["NOTICE"], line


@pytest.mark.parametrize("has_gmp", [False, True])
@pytest.mark.parametrize(
    ("variable", "settings"),
    [
        (GIVEN, None),
        (GIVEN, {"other": "setting"}),
        ("--ignored", {"build-args": GIVEN}),
        ("", {"build-args": shlex.split(GIVEN)}),
        ("", {"maturin.build-args": GIVEN, "build-args": "--ignored"}),
    ],
)
def test_gmp_is_asked_for_however_the_arguments_come(variable, settings, has_gmp):
    calls = []

    def hook(directory, settings=None, metadata=None):
        """It finds its arguments as maturin does."""
        places = {"build-args": os.environ["MATURIN_PEP517_ARGS"], **(settings or {})}
        found = places.get("maturin.build-args", places["build-args"])
        calls.append(shlex.split(found) if isinstance(found, str) else found)
        return "made"

    maturin = mock.patch.dict(sys.modules, maturin=mock.Mock(**dict.fromkeys(HOOKS, hook)))
    with maturin, mock.patch.dict(os.environ, DIOTERM_GMP=str(int(has_gmp)), MATURIN_PEP517_ARGS=variable):
        backend = runpy.run_path(str(ROOT / "python/backend.py"))
        assert {backend[name]("folder", settings) for name in HOOKS} == {"made"}
    assert calls == [["--features", "gmp"] * has_gmp + shlex.split(GIVEN)] * len(HOOKS)
