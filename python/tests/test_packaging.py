"""What the wheel holds, and what the backend asks of maturin."""

import os
import runpy
import shlex
import sys
from pathlib import Path
from unittest import mock

import pytest

ROOT = Path(__file__).parents[2]
HOOKS = ["build_wheel", "build_editable", "prepare_metadata_for_build_wheel", "prepare_metadata_for_build_editable"]
GIVEN = "--profile dev -- -C 'a b'"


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
