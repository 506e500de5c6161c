"""The operations of a term as SymPy functions, which wait until they are given integers.

SymPy's own simplify their arguments as polynomials, and `lambdify` computes them in floating point.
"""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable
from typing import Any

import sympy
from sympy.printing.precedence import PRECEDENCE, precedence


class Exact(sympy.Function):  # type: ignore[misc]
    """`value` computes it on Python's integers, and raises ValueError where it has none. It prints as `shown`."""

    is_integer = True
    value: Callable[..., int]
    shown: Callable[..., Any]

    @classmethod
    def eval(cls, *arguments: Any) -> Any:
        if sympy.nan in arguments:
            return sympy.nan
        if not all(argument.is_Number for argument in arguments):
            return None
        try:
            is_whole = all(argument.is_Integer for argument in arguments)
            return sympy.Integer(cls.value(*map(int, arguments))) if is_whole else sympy.nan
        except ValueError:
            return sympy.nan

    def _sympystr(self, printer: Any) -> Any:
        return printer._print(self.shown(*self.args))

    _pretty = _sympystr

    def _latex(self, printer: Any, exp: str | None = None) -> Any:
        text = printer._print(self.shown(*self.args))
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class Natural(Exact):
    """A parameter. It keeps out what is no natural number, and NumPy's integers, whose arithmetic wraps round."""

    @property
    def precedence(self) -> Any:
        return precedence(self.args[0])

    def sort_key(self, order: Any = None) -> Any:
        return self.args[0].sort_key(order)

    def _latex(self, printer: Any, exp: str | None = None) -> Any:
        text = printer._print(self.args[0])
        text = text if self.args[0].is_Symbol else rf"\left({text}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    # Algebra needs the bare symbol.
    def doit(self, **hints: Any) -> Any:
        return self.args[0].doit(**hints)

    def _eval_expand_basic(self, **_: Any) -> Any:
        return self.args[0]

    def _eval_derivative(self, symbol: Any) -> Any:
        return self.args[0].diff(symbol)


class Provided(Exact):
    """Tests, and then a value. It comes last so that it is not computed where a test fails."""

    precedence = PRECEDENCE["Mul"]

    @classmethod
    def eval(cls, *arguments: Any) -> Any:
        if sympy.nan in arguments:
            return sympy.nan
        *tests, value = arguments
        left = [test for test in tests if test != 1]
        return value if not left else cls(*left, value) if left != tests else None

    def _eval_subs(self, old: Any, new: Any) -> Any:
        arguments = []
        for argument in self.args:
            arguments.append(argument._subs(old, new))
            if arguments[-1] is sympy.nan:
                break
        return self.func(*arguments)

    def _eval_derivative(self, symbol: Any) -> Any:
        return self.func(*self.args[:-1], self.args[-1].diff(symbol))


def function(
    name: str, value: Callable[..., int], shown: Callable[..., Any] | None = None, base: type = Exact, **members: Any
) -> Any:
    def for_lambdify(*arguments: Any) -> Any:
        numpy = sys.modules.get("numpy")
        if numpy and any(isinstance(argument, numpy.ndarray) for argument in arguments):
            return numpy.frompyfunc(for_lambdify, len(arguments), 1)(*arguments)
        return value(*map(operator.index, arguments))

    methods = {"value": value, "shown": shown or sympy.Function(name), "_imp_": for_lambdify}
    members.update({key: staticmethod(method) for key, method in methods.items()})
    # `lambdify` calls it by its class's name, which no parameter can hide, since none begins with `_`.
    return type(f"_dio_{name}", (base,), {**members, "__module__": __name__, "__qualname__": name})


def _need(holds: bool) -> int:
    if not holds:
        raise ValueError("the term has no value at these arguments")
    return 1


def _from(least: int, value: Callable[..., int]) -> Callable[..., int]:
    return lambda *arguments: _need(min(arguments) >= least) and value(*arguments)


def _unevaluated(head: Any) -> Callable[..., Any]:
    return lambda *arguments: head(*arguments, evaluate=False)


def _cases(*arguments: Any) -> Any:
    *tests, value = arguments
    holds = [test.shown(*test.args) if isinstance(test, (at_least, nonzero)) else sympy.Eq(test, 1) for test in tests]
    return sympy.Piecewise((value, sympy.And(*holds)), (sympy.nan, True), evaluate=False)


def _progression(r: int, q: int, t: int, first: int = 0) -> int:
    """The sum of (first + j)^r q^j over j < t."""
    if t <= 1:
        return int(first**r) if t == 1 else 0
    return _progression(r, q, t // 2, first) + int(q ** (t // 2)) * _progression(r, q, t - t // 2, first + t // 2)


natural = function("natural", _from(0, int), lambda a: a, Natural)
at_least = function("at_least", lambda a, bound: _need(a >= bound), _unevaluated(sympy.Ge))
nonzero = function("nonzero", lambda a: _need(a != 0), lambda a: sympy.Ne(a, 0, evaluate=False))
provided = function("provided", lambda *arguments: arguments[-1], _cases, Provided)

div = function("div", lambda a, b: _need(b != 0) and a // b, lambda a, b: sympy.floor(a / b, evaluate=False))
mod = function("mod", lambda a, b: _need(b != 0) and a % b)
absolute = function("absolute", abs, _unevaluated(sympy.Abs))
minimum = function("minimum", min, _unevaluated(sympy.Min))
maximum = function("maximum", max, _unevaluated(sympy.Max))
factorial = function("factorial", math.factorial, _unevaluated(sympy.factorial))
binomial = function("binomial", math.comb, _unevaluated(sympy.binomial))
gcd = function("gcd", math.gcd)
hw = function("hw", _from(0, lambda a: bin(a).count("1")))
bitlen = function("bitlen", _from(0, int.bit_length))
nu2 = function("nu2", _from(1, lambda a: (a & -a).bit_length() - 1))
isqrt = function("isqrt", math.isqrt)
bitand = function("bitand", _from(0, operator.and_))
G = function("G", _progression)
