"""A term's graph, or the text of its W, as a SymPy expression."""

from __future__ import annotations

import functools
import hashlib
import json
import operator
import re
from collections.abc import Callable
from typing import Any

import sympy

from . import _functions as exact
from . import define
from ._errors import Undefined

# SymPy walks an expression as a tree, so it meets a shared part once for each use.
_MOST_USES = 10_000
# It builds a sum anew for each summand.
_MOST_NODES = 1000
# SymPy's printers recurse, and Python's parser limits the nesting of brackets.
_MOST_DEPTH = 30
# `lambdify` writes numbers in decimal, which Python refuses beyond 4,300 digits.
_MOST_DIGITS = 4000

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "pow")},
    **{name: getattr(exact, name) for name in ("div", "mod", "factorial", "binomial", "gcd", "G")},
    **{name: getattr(exact, name) for name in ("hw", "bitlen", "nu2", "isqrt", "bitand")},
    "abs": exact.absolute,
    "min": exact.minimum,
    "max": exact.maximum,
    "monus": lambda a, b: exact.maximum(a - b, 0),
}


def _is_small(term: dict[str, Any]) -> bool:
    sizes: list[int] = []
    depths: list[int] = []
    for node in term["nodes"]:
        places, is_sum = node.get("args", []), node["op"] in ("add", "sub")
        sizes.append(1 + sum(sizes[place] for place in places))
        # SymPy makes one sum of nested ones.
        depths.append(max((depths[place] for place in places), default=0) + (0 if is_sum else 1))
        if sizes[-1] > _MOST_USES or depths[-1] > _MOST_DEPTH or len(node.get("value", "")) > _MOST_DIGITS:
            return False
    uses: int = sizes[term["root"]] + sum(sizes[test["node"]] for test in term["requires"])
    return uses <= _MOST_USES and len(sizes) <= _MOST_NODES


def _written_out(term: dict[str, Any], parameters: list[Any]) -> Any:
    """None if SymPy would make a number of it that is too long, or infinite."""
    values: list[Any] = []
    for node in term["nodes"]:
        operands = [values[place] for place in node.get("args", [])]
        if node["op"] == "const":
            values.append(sympy.Integer(node["value"]))
        elif node["op"] == "param":
            values.append(parameters[node["index"]])
        else:
            grows = node["op"] in ("pow", "factorial", "binomial", "G")
            if grows and operands[-1].is_Integer and operands[-1] > _MOST_DIGITS:
                return None
            values.append(_OPERATIONS[node["op"]](*([node["r"]] if "r" in node else []), *operands))
            if values[-1].has(sympy.zoo) or any(_is_long(number) for number in values[-1].atoms(sympy.Rational)):
                return None
    tests = [
        exact.nonzero(values[test["node"]])
        if test["test"] == "nonzero"
        else exact.at_least(values[test["node"]], test["bound"])
        for test in term["requires"]
        # That a parameter is natural goes without saying.
        if not (values[test["node"]] in parameters and test.get("bound") == 0)
    ]
    return exact.provided(*tests, values[term["root"]])


def _is_long(number: Any) -> bool:
    return bool(number.p.bit_length() > 3 * _MOST_DIGITS)


@functools.lru_cache
def _whole(text: str) -> Any:
    """The term as one function, which dio computes."""
    read = functools.cache(lambda: define(text))

    def value(*arguments: int) -> int:
        try:
            return read()(*arguments, unchecked=True)
        except Undefined as error:
            raise ValueError(error.message) from None

    name, shown = hashlib.sha256(text.encode()).hexdigest()[:16], sympy.Function(json.loads(text)["name"])
    return exact.function(name, value, shown, __reduce_ex__=lambda self, _: (_applied, (text, *self.args)))


def _applied(text: str, *arguments: Any) -> Any:
    return _whole(text)(*arguments)


def from_graph(text: str) -> Any:
    term = json.loads(text)
    parameters = [exact.natural(sympy.Symbol(name)) for name in term["parameters"]]
    expression = _written_out(term, parameters) if _is_small(term) else None
    return _applied(text, *parameters) if expression is None else expression


def _spellings(notes: str, parameters: tuple[str, ...]) -> dict[str, str]:
    """The parameter for each name in W. The notes are in order, but spell in ASCII, where λ and lambda are alike."""
    renamed, spellings = re.findall(r"^# (\S+) stands for (\S+)\.$", notes, re.MULTILINE), {}
    # Of two that are alike, only the first can have kept its name.
    for parameter in reversed(parameters):
        name, original = renamed[-1] if renamed else ("", "")
        has_other_letters = re.search(r"[^\0-\x7fα-ωΑ-ΩÀ-ſ]", parameter)
        is_next = original == parameter or has_other_letters or (parameter in name and not parameter.isascii())
        spellings[renamed.pop()[0] if is_next else parameter] = parameter
    return spellings


def from_expression(text: str, parameters: tuple[str, ...]) -> Any:
    """`text` is dio's own output. Its later lines say which parameters were renamed."""
    formula, _, notes = text.partition("\n")
    spellings = _spellings(notes, parameters)
    # Under their own names, parameters would hide the functions that W or `sympify` calls.
    formula = re.sub(r"\b[^\W\d]\w*\b(?!\()", lambda name: f"_{parameters.index(spellings[name[0]])}", formula)
    return sympy.sympify(formula, locals={f"_{place}": sympy.Symbol(name) for place, name in enumerate(parameters)})
