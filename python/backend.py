"""maturin, with GMP where the tools to build it are there. DIOTERM_GMP=0 or 1 overrides that."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from typing import Optional, Union

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = Optional[Mapping[str, Union[str, list[str]]]]

# It goes first, since what follows a `--` is for rustc.
FEATURE = ["--features", "gmp"]


def wants_gmp() -> bool:
    choice = os.environ.get("DIOTERM_GMP")
    if choice is not None:
        return choice != "0"
    return os.name == "posix" and all(shutil.which(tool) for tool in ("m4", "make", "cc"))


def with_feature(settings: Settings) -> Settings:
    """maturin reads MATURIN_PEP517_ARGS only if the settings have no arguments, so they need the feature too."""
    changed = dict(settings or {})
    for key in ("build-args", "maturin.build-args"):
        given = changed.get(key)
        if given is not None and wants_gmp():
            changed[key] = " ".join([*FEATURE, given]) if isinstance(given, str) else [*FEATURE, *given]
    return changed


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    return str(maturin.build_wheel(wheel_directory, with_feature(config_settings), metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return str(maturin.build_editable(wheel_directory, with_feature(config_settings), metadata_directory))


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    return str(maturin.prepare_metadata_for_build_wheel(metadata_directory, with_feature(config_settings)))


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
if wants_gmp():
    os.environ["MATURIN_PEP517_ARGS"] = " ".join([*FEATURE, os.environ.get("MATURIN_PEP517_ARGS", "")])
