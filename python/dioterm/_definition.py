"""One definition or relation."""

from __future__ import annotations

import contextlib
import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeVar, Union

from . import _native
from ._errors import Error, Limit, SourceWarning, from_parts, in_keywords
from ._keywords import CompileKeywords, Engine, EvalKeywords, Method, Show, Stage, Target, amount, decoded, encoded
from ._results import Check, Comparison, Count, Explanation, Picture, Report, for_notebook

Values = Union[SupportsIndex, Iterable[SupportsIndex]]
T = TypeVar("T")


def _integer(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} has to be an integer, and not {type(value).__name__}") from None


def _insist(strict: bool, undone: int, summary: str) -> None:
    if strict and undone:
        raise Limit(f"strict=True asks for whole checks: {summary}")


def _combinations(given: Sequence[tuple[str, Any]]) -> Iterator[dict[str, int]]:
    """The last varies fastest. A range is never held whole."""
    if not given:
        yield {}
        return
    (name, values), *others = given
    others = [(other, list(own) if isinstance(own, Iterator) else own) for other, own in others]
    # Sage's integers and NumPy's arrays each look like both.
    try:
        values = [operator.index(values)]
    except TypeError:
        values = values if isinstance(values, Iterable) else [values]
    for value in values:
        for rest in _combinations(others):
            yield {name: _integer(name, value), **rest}


class Definition:
    """A `def` or a `rel`. The keywords of its methods are the command's flags; docs/commands.md explains them.

    Arguments go by position or by name. A parameter that has the name of a keyword goes by position.
    """

    def __init__(self, item: _native.Item, shown: set[str]) -> None:
        self.name, self.parameters = item.name, tuple(item.parameters)
        self._item, self._shown = item, shown
        self._variants: dict[tuple[str, bool], _native.Item] = {("auto", False): item}

    def __repr__(self) -> str:
        return f"<{'rel' if self._item.is_relation else 'def'} {self.name}({', '.join(self.parameters)})>"

    def _repr_latex_(self) -> str | None:
        try:
            return for_notebook(self.latex())
        except Error:
            return None

    def _warn(self, item: _native.Item, depth: int) -> None:
        for parts in item.warnings():
            if parts[-1] not in self._shown:
                self._shown.add(parts[-1])
                warnings.warn(str(from_parts(*parts)), SourceWarning, stacklevel=depth)

    @contextlib.contextmanager
    def _variant(self, method: str, short: bool) -> Iterator[_native.Item]:
        """The item for these keywords. It is compiled once, when that is first needed."""
        if (method, short) not in self._variants:
            self._variants[method, short] = self._item.variant(method, bool(short))
        try:
            yield self._variants[method, short]
        finally:
            self._warn(self._variants[method, short], 5)

    def _bind(self, positional: Sequence[T], named: Mapping[str, T], may_omit: bool = False) -> dict[str, T]:
        head, given = f"{self.name}({', '.join(self.parameters)})", dict(zip(self.parameters, positional))
        faults = [f"{head} got too many arguments"] if len(positional) > len(self.parameters) else []
        faults += [f"{head} has no parameter or keyword {name}" for name in named if name not in self.parameters]
        faults += [f"{head} got {name} twice" for name in named if name in given]
        given.update(named)
        faults += [f"{head} needs a value for {name}" for name in self.parameters if not (name in given or may_omit)]
        if faults:
            raise TypeError(faults[0])
        return {name: given[name] for name in self.parameters if name in given}

    def _encoded(self, given: Mapping[str, SupportsIndex]) -> list[bytes | None]:
        return [encoded(_integer(name, given[name])) if name in given else None for name in self.parameters]

    def __call__(
        self,
        /,
        *arguments: SupportsIndex,
        engine: Engine = "auto",
        method: Method = "auto",
        short: bool = False,
        pure: bool = False,
        show: Show = "value",
        unchecked: bool = False,
        threads: SupportsIndex | None = None,
        max_memory: SupportsIndex | None = None,
        max_bits: SupportsIndex | None = None,
        **named: SupportsIndex,
    ) -> int:
        """The value of the term, exactly."""
        limits = amount("threads", threads), amount("max_memory", max_memory), amount("max_bits", max_bits)
        values = self._encoded(self._bind(arguments, named))
        with self._variant(method, short) as item:
            return decoded(item.value(values, EvalKeywords(engine, show, bool(pure), bool(unchecked), *limits)))

    def check(
        self,
        /,
        *arguments: Values,
        method: Method = "auto",
        short: bool = False,
        strict: bool = False,
        unchecked: bool = False,
        threads: SupportsIndex | None = None,
        max_memory: SupportsIndex | None = None,
        max_bits: SupportsIndex | None = None,
        **named: Values,
    ) -> Report:
        """Checks the term against enumeration at every combination of the values, or with none at small ones."""
        limits = amount("threads", threads), amount("max_memory", max_memory), amount("max_bits", max_bits)
        keywords, lists = EvalKeywords("auto", "value", False, bool(unchecked), *limits), None
        if arguments or named:
            lists = map(
                self._encoded, _combinations(list(self._bind(arguments, named, self._item.is_relation).items()))
            )
        with self._variant(method, short) as item:
            found, (_, partial, unreached, summary) = item.check(lists, keywords)
        _insist(strict, partial + unreached, summary)
        checks = []
        for given, value, findings, *flags in found:
            numbers = {name: decoded(own) for name, own in given}
            number = None if value is None else decoded(value)
            checks.append(Check(numbers, number, [in_keywords(finding) for finding in findings], *flags))
        return Report(self.name, checks, unreached)

    def check_against(
        self,
        path: str | PathLike[str],
        *,
        seconds: int = 10,
        method: Method = "auto",
        short: bool = False,
        strict: bool = False,
        threads: SupportsIndex | None = None,
        max_memory: SupportsIndex | None = None,
        max_bits: SupportsIndex | None = None,
    ) -> Comparison:
        """Compares the definition and the term with an OEIS b-file, each for at most so many seconds."""
        limits = amount("threads", threads), amount("max_memory", max_memory), amount("max_bits", max_bits)
        with self._variant(method, short) as item:
            keywords = EvalKeywords("auto", "value", False, False, *limits)
            findings, (passed, partial, unreached, summary) = item.check_against(path, seconds, keywords)
        _insist(strict, partial + unreached, summary)
        return Comparison(passed, partial, unreached, [in_keywords(finding) for finding in findings])

    def code(
        self,
        target: Target = "text",
        *,
        method: Method = "auto",
        short: bool = False,
        pure: bool = False,
        expand: bool = False,
        stage: Stage = "term",
        show: Literal["value", "w"] = "value",
        name: str | None = None,
    ) -> str:
        """The term in another language."""
        with self._variant(method, short) as item:
            return item.compile(CompileKeywords(target, stage, show, bool(pure), bool(expand), name=name))

    def latex(
        self,
        *,
        method: Method = "auto",
        short: bool = False,
        pure: bool = False,
        expand: bool = False,
        stage: Stage = "term",
        standalone: bool = False,
        statement: bool = True,
        name: str | None = None,
    ) -> str:
        """The term as a theorem, in LaTeX."""
        flags = bool(pure), bool(expand), bool(standalone), bool(statement)
        with self._variant(method, short) as item:
            return item.compile(CompileKeywords("latex", stage, "value", *flags, name))

    def explain(
        self,
        /,
        *arguments: SupportsIndex,
        method: Method = "auto",
        short: bool = False,
        pure: bool = False,
        **named: SupportsIndex,
    ) -> Explanation:
        """Each count's equations or layers, and with arguments their sizes."""
        has_values = bool(arguments or named or not self.parameters)
        values = self._encoded(self._bind(arguments, named)) if has_values else None
        with self._variant(method, short) as item:
            text, operations, counts = item.explain(values, bool(pure))
            explanation = Explanation(text)
            explanation.operations, explanation.picture = operations, None
            explanation.counts = [Count(*own[:4], None if own[4] is None else decoded(own[4])) for own in counts]
            # Only a small W has a picture.
            with contextlib.suppress(Error):
                if values is not None and counts:
                    drawn = self._item.variant(counts[-1][1], False) if counts[-1][1] == "layers" else item
                    explanation.picture = Picture(drawn.picture(values))
        return explanation

    def picture(self, /, *arguments: SupportsIndex, method: Method = "auto", **named: SupportsIndex) -> Picture:
        """The cells of a small W, or with method="layers" the tables, as SVG."""
        with self._variant(method, False) as item:
            return Picture(item.picture(self._encoded(self._bind(arguments, named))))

    def to_sympy(
        self, *, method: Method = "auto", short: bool = False, pure: bool = False, show: Literal["value", "w"] = "value"
    ) -> Any:
        """The term, or its W, in a plain `sympy.Symbol` for each parameter. It evaluates on substitution."""
        from . import _sympy

        if show == "w":
            text = self.code("python", method=method, short=short, pure=pure, show=show)
            return _sympy.from_expression(text, self.parameters)
        return _sympy.from_graph(self.code("json", method=method, short=short, pure=pure, show=show))
