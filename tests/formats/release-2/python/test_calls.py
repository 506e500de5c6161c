"""Every public call of release 2 of the Python package. Nothing here may change to suit a later release.

It leaves free the shape and length of a term, and the wording of messages.
"""

import json
import pickle
import warnings
from collections.abc import Mapping
from xml.etree import ElementTree

import pytest
import sympy

import dioterm
from dioterm import (
    Check,
    Count,
    Definition,
    Error,
    Explanation,
    Invalid,
    Limit,
    Picture,
    Program,
    Refuted,
    Report,
    SourceWarning,
    Span,
    Undefined,
    define,
    load,
)

pytestmark = pytest.mark.filterwarnings("ignore::dioterm.SourceWarning")

TAU = "tau(n >= 1) = count { d | n }"
HALF = "rel half(x, z) means z = x // 2 by { r is x mod 2, s is 1 - r : x = 2z + r, r + s = 1 }"
# Its cube needs more than 2 bits for each value.
NARROW = "count { x, y : x*y = n } with t = n + 1, u = 2"
METHODS = ["auto", "cube", "layers"]
LIMITS = {"threads": 1, "max_memory": 2**30, "max_bits": 2**30}


class Index:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


@pytest.fixture(scope="module")
def tau():
    return define(TAU)


def run(code):
    scope = {}
    exec(code, scope)
    return scope


def test_the_module():
    names = "HAS_GMP Check Count Definition Error Explanation Invalid Limit Picture Program Refuted Report"
    assert {*names.split(), "SourceWarning", "Span", "Undefined", "define", "load"} <= set(dioterm.__all__)
    assert isinstance(dioterm.HAS_GMP, bool) and isinstance(dioterm.__version__, str)


def test_define(tau):
    assert isinstance(tau, Definition) and (tau.name, tau.parameters) == ("tau", ("n",)) and "tau" in repr(tau)
    assert define(source="f(n) = n + 1\ng(n) = 2*f(n)")(3) == 8
    assert define("a - b").parameters == ("a", "b") and define("6*7")() == 42
    assert define("def f(n) = n/2*2")(3) == define("def f(n) = n/2*2", edition=1)(3) == 2
    assert define("def f(n) = n/2*2", edition=2)(3) == 3


def test_load(tmp_path, tau):
    path = tmp_path / "two.dio"
    path.write_text("def f(n) = n/2*2\ndef g(n) = f(n) + 1\n")
    program = load(path)
    assert isinstance(program, Program) and isinstance(program, Mapping) and isinstance(repr(program), str)
    assert list(program) == list(program.keys()) == ["f", "g"] and len(program) == 2
    assert [item.name for item in program.values()] == [name for name, _ in program.items()]
    assert "f" in program and "h" not in program and program.get("h") is None
    assert program["g"](3) == load(str(path), edition=1)["g"](3) == 3 and load(path=path, edition=2)["g"](3) == 4
    with pytest.raises(KeyError):
        program["h"]
    (tmp_path / "tau.json").write_text(tau.code("json"))
    assert load(tmp_path / "tau.json")["tau"](12) == 6
    with pytest.raises(Invalid):
        load(tmp_path / "missing.dio")


def test_arguments():
    f = define("f(a, b) = a - 2b")
    assert f(1, 2) == f(1, b=2) == f(b=2, a=1) == f(Index(1), sympy.Integer(2)) == -3
    assert type(f(1, 2)) is int and f(10**5000, 0) == 10**5000
    assert define("f(short, self) = short - self")(5, self=2) == 3
    for arguments, named in [((1.0, 1), {}), ((1,), {}), ((1, 2, 3), {}), ((1, 2), {"a": 1}), ((1, 2), {"c": 1})]:
        with pytest.raises(TypeError):
            f(*arguments, **named)


def test_the_keywords_of_a_call(tau):
    for engine in ["auto", "stream", "portable", "direct", *["gmp"] * dioterm.HAS_GMP]:
        assert [tau(6, engine=engine, method=method) for method in METHODS] == [4, 4, 4]
    assert tau(6, short=True) == tau(6, show="value", **LIMITS) == tau(6, **dict.fromkeys(LIMITS)) == 4
    assert bin(tau(6, method="cube", show="w")).count("1") == tau(6, method="cube", show="weight")
    assert define("min(n, 3)")(5, pure=True) == 3
    assert tau(6, unchecked=True) == define("count { x < n : x = 2 } with u = 9")(5, unchecked=True) + 3 == 4
    for keywords in ({"engine": "?"}, {"method": "?"}, {"show": "?"}, *({limit: 0} for limit in LIMITS)):
        with pytest.raises(Invalid):
            tau(6, **keywords)
    with pytest.raises(Limit):
        define("3^n")(10**6, max_memory=1000)
    with pytest.raises(Limit):
        tau(100, method="cube", max_bits=10)


def test_check(tau):
    report = tau.check(n=range(1, 5))
    assert isinstance(report, Report) and (report.name, report.passed, report.partial) == ("tau", 4, 0)
    assert [check.value for check in report.checks] == [1, 2, 2, 3]
    assert not any(check.is_outside_domain for check in report.checks)
    last = report.checks[-1]
    assert isinstance(last, Check) and (last.arguments, last.by_term, last.is_partial) == ({"n": 4}, True, False)
    assert isinstance(last.findings, list) and all(isinstance(finding, str) for finding in last.findings)
    assert str(report) and repr(report)
    chosen = define("6 // (n - 1)").check()
    assert [check.arguments for check in chosen.checks if check.is_outside_domain] == [{"n": 1}]
    assert chosen.passed == len(chosen.checks) - 1
    pairs = [check.arguments for check in define("a + b").check([1, 2], b=iter([3, Index(4)])).checks]
    assert pairs == [{"a": 1, "b": 3}, {"a": 1, "b": 4}, {"a": 2, "b": 3}, {"a": 2, "b": 4}]
    for method in METHODS:
        assert tau.check(4, method=method, short=True, strict=True, unchecked=False, **LIMITS).passed == 1
    relation = define(HALF).check(x=range(3))
    assert relation.passed == 3 and relation.checks[0].value is None


def test_a_check_that_is_partial_or_fails(tau):
    huge = define("def f(n) means n by 2^2^(n + 70) // (2^2^(n + 70) - 1) + n - 1\ndef g(n) means n + 1 by f(n) + 1")
    report = huge.check(1)
    assert (report.passed, report.partial, report.checks[0].is_partial) == (1, 1, True)
    with pytest.raises(Limit):
        huge.check(1, strict=True)
    with pytest.raises(Refuted):
        define("def f(n) means n by n + n // 3").check(n=range(9))
    with pytest.raises(Undefined):
        tau.check(0)
    with pytest.raises(Invalid):
        tau.check(n=[])


def test_code(tau):
    assert tau.code() == tau.code("text") == tau.code(target="text") and define(tau.code())(6) == 4
    for target in ("latex", "maple", "pari", "python", "wolfram", "dot", "json"):
        assert isinstance(tau.code(target), str) and tau.code(target)
    assert json.loads(tau.code("json"))["parameters"] == ["n"]
    for method in METHODS:
        assert run(tau.code("python", method=method, stage="term", show="value"))["tau"](6) == 4
    assert run(tau.code("python", short=True, expand=True, name="F"))["F"](4) == 3
    assert run(define("f(n) = min(n, 3)").code("python", pure=True))["f"](5) == 3
    polynomial = run(define("count { x < n : x = 2 }").code("python", stage="polynomial", name="P"))["P"]
    assert [polynomial(5, x) == 0 for x in range(4)] == [False, False, True, False]
    w = sympy.sympify(tau.code("python", method="cube", show="w"))
    assert w.subs("n", 2) == tau(2, method="cube", show="w")
    for keywords in ({"target": "?"}, {"stage": "?"}):
        with pytest.raises(Invalid):
            tau.code(**keywords)


def test_latex(tau):
    assert tau.latex() == tau.code("latex") and isinstance(tau._repr_latex_(), str)
    assert r"\documentclass" in tau.latex(standalone=True) and r"\documentclass" not in tau.latex(standalone=False)
    assert tau.latex(statement=False) != tau.latex(statement=True) and "Zebra" in tau.latex(name="Zebra")
    for keywords in ({"method": "layers"}, {"short": True, "pure": True}, {"expand": True}, {"stage": "polynomial"}):
        assert isinstance(tau.latex(**keywords), str)


def test_explain(tau):
    for method in ("cube", "layers"):
        explanation = tau.explain(n=4, method=method)
        assert isinstance(explanation, Explanation) and isinstance(explanation, str) and repr(explanation)
        assert explanation.operations > 0 and isinstance(explanation.picture, Picture)
        assert isinstance(explanation._repr_html_(), str)
        count = explanation.counts[0]
        assert isinstance(count, Count) and isinstance(count.name, str) and count.method == method
        assert count.unknowns > 0 and count.monomials >= 0 and count.bits > 0
    assert tau.explain(4) == tau.explain(n=4)
    general = tau.explain(short=True, pure=True)
    assert general.picture is None and general.counts[0].bits is None and define("n + 1").explain().counts == []


def test_picture(tau):
    for method in METHODS:
        picture = tau.picture(4, method=method)
        assert isinstance(picture, Picture) and isinstance(picture, str) and picture == tau.picture(n=4, method=method)
        assert ElementTree.fromstring(picture._repr_svg_()).tag.endswith("svg")


def test_to_sympy(tau):
    n = sympy.Symbol("n")
    for keywords in ({"show": "value"}, {"short": True}, *({"method": method} for method in METHODS)):
        term = tau.to_sympy(**keywords)
        assert isinstance(term, sympy.Expr) and term.free_symbols == {n}
        assert (term.subs(n, 4), term.subs("n", 3), (term + 1).subs({n: 2})) == (3, 2, 3)
        assert term.subs(n, 0) is sympy.nan and pickle.loads(pickle.dumps(term)).subs(n, 4) == 3
    assert define("min(n, 3)").to_sympy(pure=True).subs(n, 5) == 3
    assert sympy.expand(define("(n + 1)^2").to_sympy()) == n**2 + 2 * n + 1
    assert tau.to_sympy(method="cube", show="w").subs(n, 2) == tau(2, method="cube", show="w")


def test_errors(tau):
    assert issubclass(Error, Exception)
    for kind, work in [
        (Undefined, lambda: tau(0)),
        (Undefined, lambda: define("1 // n")(0)),
        (Refuted, lambda: define(NARROW)(9)),
        (Invalid, lambda: define("f(n) = (")),
        (Invalid, lambda: define("n", edition=0)),
        (Limit, lambda: define("3^n")(10**30)),
    ]:
        with pytest.raises(kind) as caught:
            work()
        error = caught.value
        assert isinstance(error, Error) and error.message and error.message in str(error)
        assert isinstance(error.hints, list) and all(isinstance(hint, str) for hint in error.hints)
        assert error.span is None or isinstance(error.span, Span)
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), copy.message, copy.hints, copy.span) == (kind, error.message, error.hints, error.span)


def test_a_span(tmp_path):
    path = tmp_path / "wrong.dio"
    path.write_text("f(n) = n\ng(n) = n + m\n")
    with pytest.raises(Invalid) as caught:
        load(path)
    span = caught.value.span
    assert span.file.endswith("wrong.dio") and (span.line, span.column) == (2, 12) and span == (span.file, 2, 12)


def test_results_can_be_made_by_hand():
    check = Check(arguments={}, value=1, findings=[], by_term=True, is_partial=False, is_outside_domain=False)
    assert check == Check({}, 1, [], True, False, False) and Report(name="f", checks=[check]).passed == 1
    assert Count(name="f", method="cube", unknowns=1, monomials=2, bits=None) == Count("f", "cube", 1, 2, None)
    error = Error(message="a", hints=["b"], span=Span(file="c", line=1, column=2), text="d")
    assert (error.message, error.hints, error.span, str(error)) == ("a", ["b"], ("c", 1, 2), "d")


def test_a_warning():
    assert issubclass(SourceWarning, UserWarning)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(SourceWarning):
            define("def f(n) = n/2")
