"""A term in SymPy has dio's values, exactly, or none."""

import itertools
import pickle
import subprocess
import sys
from pathlib import Path

import numpy
import pytest
import sympy

import dioterm

ROOT = Path(__file__).parents[2]
TAU = "tau(n >= 1) = count { d | n }"
FIBONACCI = "F(n) = 2^(n^2 + n) // (4^n - 2^n - 1) mod 2^n"
# The first is the default where NumPy is missing.
MODULES = [["math", "mpmath", "sympy"], "numpy", None, "math", "mpmath", "sympy"]
a, b, n = sympy.symbols("a b n")


def expected(function, *arguments):
    try:
        return function(*arguments)
    except dioterm.Undefined:
        return None


def computed(function, *arguments):
    try:
        value = function(*arguments)
    except ValueError:
        return None
    assert type(value) is int
    return value


@pytest.mark.parametrize(
    "body",
    [
        "(3^(a + 70) - 5) // (b - 2) + a // -3",
        "(3^(a + 70) - 5) mod (b - 2)",
        "min(3^70 + a, 3^70 + b) + 2*max(3^70 + a, 3^70 + b) + abs(a - 3^(b + 70)) + monus(3^70*a, 3^70*b + 1)",
        "(30a - b)! + binomial(90a, 40b)",
        "gcd(6^70*a, b - 2) + nu2(2^70*a) + isqrt(3^141*a - b)",
        "hw(3^70*a - b) + bitlen(2^70*a - 1) + bitand(3^70*a, 5^70*b)",
        "G(2, a - 2, 30b) + G(0, 3^70, a - b)",
        "(a - 2)^(70b) + 0^a + 0^(-a*(b - 2)) + 0*(1 // (a - 3))",
        "3^(70a) - b",
        "if a > b then 3^70 // b else a",
        "a + b*" + "9" * 5000,
        "a + (2b)^20000",
    ],
    ids=lambda body: body[:30],
)
def test_every_operation_is_exact(body):
    function, points = dioterm.define(f"f(a, b) = {body}", edition=2), list(itertools.product(range(4), repeat=2))
    term, values = function.to_sympy(), [expected(function, *point) for point in points]
    for modules in MODULES:
        made = sympy.lambdify((a, b), term, modules)
        assert [computed(made, *point) for point in points] == values, modules
    assert [term.subs({a: x, b: y}) for x, y in points] == [sympy.nan if value is None else value for value in values]


@pytest.mark.parametrize("source", [TAU, FIBONACCI, "f(n) = 1000^n", "f(n) = count { p <= n : isprime(p) }"])
@pytest.mark.parametrize("keywords", [{}, {"cse": True}, {"dummify": True}], ids=str)
def test_lambdify_takes_integers_of_any_kind_and_nothing_else(source, keywords):
    function = dioterm.define(source)
    made = sympy.lambdify(n, function.to_sympy(), **keywords)
    assert [computed(made, kind(7)) for kind in (int, numpy.int64, numpy.uint8, sympy.Integer)] == [function(7)] * 4
    assert list(made(numpy.arange(2, 9))) == [function(k) for k in range(2, 9)]
    assert computed(made, -1) is None
    with pytest.raises(TypeError):
        made(2.5)


def test_lambdify_needs_no_numpy():
    program = f"""import sys; sys.modules["numpy"] = None
import dioterm, sympy
print(sympy.lambdify(sympy.Symbol("n"), dioterm.define({TAU!r}).to_sympy())(12))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "6\n"


def test_the_value_is_not_computed_outside_the_domain():
    term = dioterm.define("f(1 <= n <= 4) = (2^n)!").to_sympy()
    assert computed(sympy.lambdify(n, term), 100) is None and term.subs(n, 100) is sympy.nan


@pytest.mark.parametrize(
    "names",
    [
        "hw gcd G floor log sqrt abs min max factorial binomial div natural",
        "log_ log lambda I E nan Integer Symbol int math numpy dio_hw",
        "λ lambda π pi é e ж u436 dioΑ",
        "lambda λ pi π α ά alpha x₁",
        "alpha ά ς",
    ],
)
def test_a_parameter_may_have_any_name(names):
    names = names.split()
    # Each takes its own weight, so that no two can be mistaken for each other. The first is not used.
    total = " + ".join(f"{weight}*{name}" for weight, name in enumerate(names) if weight)
    function = dioterm.define(f"f({', '.join(names)}) = count {{ y < 3 : y = ({total}) // 7 }}", edition=2)
    symbols, values = [sympy.Symbol(name) for name in function.parameters], range(len(names))
    assert function.to_sympy(show="w").subs(dict(zip(symbols, values))) == function(*values, show="w")
    for modules in (None, "math", "mpmath", "sympy"):
        made = sympy.lambdify(symbols, function.to_sympy(), modules)
        assert [made(*values), made(*[0] * len(names))] == [function(*values), 1]


def test_a_small_term_reads_like_mathematics():
    term = dioterm.define("f(n) = n^2 // 3 + hw(n) + n!").to_sympy()
    assert set(str(term).split(" + ")) == {"floor(n**2/3)", "hw(n)", "factorial(n)"}
    assert r"\left\lfloor{\frac{n^{2}}{3}}\right\rfloor" in sympy.latex(term) and "n!" in sympy.latex(term)
    square = dioterm.define("2n^2").to_sympy().subs(n, a + 1)
    assert (str(square), sympy.latex(square)) == ("2*(a + 1)**2", r"2 \left(a + 1\right)^{2}")
    assert str(dioterm.define("f(n >= 2) = n - 2").to_sympy()) == "Piecewise((n - 2, n >= 2), (nan, True))"
    tau = dioterm.define(TAU).to_sympy()
    assert "dio" not in str(tau) + sympy.latex(tau) + sympy.pretty(tau)


def test_algebra_sees_the_symbols():
    term = dioterm.define("(n + 1)^2").to_sympy()
    assert sympy.simplify(term - (n + 1) ** 2) == 0 and sympy.expand(term.diff(n)) == 2 * n + 2
    assert sympy.Poly(term, n).all_coeffs() == [1, 2, 1]


def test_a_large_term_is_one_function():
    # Apart, so that a hang ends.
    program = """import dioterm
for keywords in ({}, {"short": True, "pure": True}):
    print(dioterm.load("fixtures/short-prime.dio")["p"].to_sympy(**keywords))"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True, timeout=60) == "p(n)\n" * 2
    with pytest.raises(dioterm.Limit):
        dioterm.load(ROOT / "fixtures/short-prime.dio")["p"].to_sympy().subs(n, 1)
    function = dioterm.define("g(n) = (n*n + n) mod 3^70\nf(n >= 1) = " + "g(" * 40 + "n" + ")" * 40)
    term = function.to_sympy()
    assert pickle.loads(pickle.dumps(term)) == term and term.subs(n, 0) is sympy.nan
    made = sympy.lambdify(n, term)
    assert term.subs(n, 5) == computed(made, 5) == function(5) and computed(made, 0) is None
