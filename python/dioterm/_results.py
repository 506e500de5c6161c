"""What a definition's methods return, and how a notebook shows it."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass

# A browser takes too long over more.
_MOST_LATEX = 40_000


@dataclass(frozen=True)
class Check:
    """What was checked at one list of arguments. A relation has no value."""

    arguments: dict[str, int]
    value: int | None
    findings: list[str]
    by_term: bool
    is_partial: bool
    is_outside_domain: bool


@dataclass(frozen=True, repr=False)
class Report:
    """The checks that passed. One that fails raises Refuted."""

    name: str
    checks: list[Check]
    unreached: int = 0

    @property
    def passed(self) -> int:
        return sum(not check.is_outside_domain for check in self.checks)

    @property
    def partial(self) -> int:
        """How many of those were checked only in part."""
        return sum(check.is_partial for check in self.checks)

    def __repr__(self) -> str:
        clauses = [
            (self.partial, "of them checked only in part"),
            (len(self.checks) - self.passed, "outside the domain"),
            (self.unreached, "not reached"),
        ]
        return ", ".join([f"{self.passed} passed", *(f"{count} {text}" for count, text in clauses if count)])

    def __str__(self) -> str:
        def line(check: Check) -> str:
            arguments = ", ".join(f"{name} = {_brief(value)}" for name, value in check.arguments.items())
            value = "" if check.value is None else f" = {_brief(check.value)}"
            return f"{self.name}({arguments}){value}: " + "\n  ".join(check.findings)

        return "\n".join([*map(line, self.checks), repr(self)])


@dataclass(frozen=True)
class Comparison:
    """How many values of a b-file agree, how many of those only one side reached, and how many neither did."""

    passed: int
    partial: int
    unreached: int
    findings: list[str]


def _brief(value: int) -> str:
    return str(value) if value.bit_length() <= 200 else f"a number of {value.bit_length()} bits"


@dataclass(frozen=True)
class Count:
    """The size of one count. `bits` is that of W or of the largest table, if it is known."""

    name: str
    method: str
    unknowns: int
    monomials: int
    bits: int | None


class Picture(str):
    """SVG text, which a notebook draws."""

    def _repr_svg_(self) -> str:
        return str(self)


class Explanation(str):
    """The text of `dio explain`, with its figures. A notebook shows the picture too, if W is small."""

    operations: int
    counts: list[Count]
    picture: Picture | None

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self)}</pre>{self.picture or ''}"


def for_notebook(latex: str) -> str | None:
    """MathJax sets only the formulas of a page, and shows the rest as it stands."""
    text = re.sub(
        r"^%.*\n|\\(begingroup|endgroup|allowdisplaybreaks|sloppy|noindent|par|medskip)\b",
        "",
        latex,
        flags=re.MULTILINE,
    )
    return re.sub(r"\\textbf\{\w+\.\}", r"$\g<0>$", text).strip() if len(text) <= _MOST_LATEX else None
