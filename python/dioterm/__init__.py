"""Closed arithmetic terms for bounded definitions.

>>> tau = define("tau(n >= 1) = count { d | n }")
>>> tau(12)
6
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping

from . import _native
from ._definition import Definition
from ._errors import Error, Invalid, Limit, Refuted, SourceWarning, Span, Undefined
from ._results import Check, Comparison, Count, Explanation, Picture, Report

__all__ = [
    "HAS_GMP",
    "Check",
    "Comparison",
    "Count",
    "Definition",
    "Error",
    "Explanation",
    "Invalid",
    "Limit",
    "Picture",
    "Program",
    "Refuted",
    "Report",
    "SourceWarning",
    "Span",
    "Undefined",
    "define",
    "load",
]
__version__: str = _native.VERSION
HAS_GMP: bool = _native.HAS_GMP


class Program(Mapping[str, Definition]):
    """The definitions and relations of a source, by name and in order."""

    def __init__(self, items: list[_native.Item]) -> None:
        shown: set[str] = set()
        self._items = {item.name: Definition(item, shown) for item in items}
        self._items[items[-1].name]._warn(items[-1], 4)

    def __getitem__(self, name: str) -> Definition:
        if name not in self._items:
            raise KeyError(f"there is no item {name}; the items are {', '.join(self._items)}")
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return f"<program of {', '.join(self._items)}>"


def define(source: str, *, edition: int = 1) -> Definition:
    """The last item of a source, or one expression whose free names are its parameters.

    `edition` is that of a source which does not show its own.
    """
    return list(Program(_native.parse(source, edition)).values())[-1]


def load(path: str | os.PathLike[str], *, edition: int = 1) -> Program:
    """Reads a .dio file or a JSON term."""
    return Program(_native.open(path, edition))
