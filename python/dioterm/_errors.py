"""The exceptions. Their hints name keywords, where the command's name flags."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, Optional

Parts = tuple[str, str, list[str], Optional[tuple[str, int, int]], str]

_KEYWORDS = [
    (r"--def picks", "load(...)[name] picks"),
    (r"`--to (\w+)`", r'`code("\1")`'),
    (r"`dio check`", "`check()`"),
    (r"--(engine|method) (\w+)", r'\1="\2"'),
    (r"--(unchecked|short|pure|strict)\b", r"\1=True"),
    (r"--max-(bits|memory)", r"max_\1="),
    (r"--(name|seconds)\b", r"\1="),
    (r"no flag", "no keyword"),
    (r"add `(\w+)=12`, or a range such as .*", r"add `\1=12`"),
]


class Span(NamedTuple):
    """Where a part of a source begins. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class Error(Exception):
    """The base of all that dioterm raises. It prints with its line of source and its hints."""

    def __init__(self, message: str, hints: Sequence[str] = (), span: Span | None = None, text: str = "") -> None:
        super().__init__(message, tuple(hints), span, text)
        self.message, self.hints, self.span, self._text = message, list(hints), span, text

    def __str__(self) -> str:
        return self._text or "\n  = ".join([self.message, *self.hints])


class Undefined(Error):
    """A value is undefined, as for a division by zero or an argument outside the domain."""


class Refuted(Error):
    """A check failed, or a claim is broken."""


class Invalid(Error):
    """The source or the call is wrong."""


class Limit(Error):
    """The job is too large."""


class SourceWarning(UserWarning):
    """The source may not mean what its author thinks."""


def in_keywords(text: str) -> str:
    for flag, keyword in _KEYWORDS:
        text = re.sub(flag, keyword, text)
    return text


def from_parts(kind: str, message: str, hints: list[str], span: tuple[str, int, int] | None, text: str) -> Error:
    # The line of source between the message and the hints stays as it is.
    for hint in hints:
        text = text.replace(f"= {hint}", f"= {in_keywords(hint)}")
    kinds = {own.__name__: own for own in (Undefined, Refuted, Invalid, Limit)}
    place = None if span is None else Span(*span)
    return kinds[kind](message, [in_keywords(hint) for hint in hints], place, re.sub(r"^(error|warning): ", "", text))
