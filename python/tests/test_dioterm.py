"""The installed package, as a user meets it."""

import doctest
import importlib.resources
import os
import pickle
import re
import runpy
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import nbclient
import nbformat
import pytest
import sympy

import dioterm

ROOT = Path(__file__).parents[2]
TAU = "tau(n >= 1) = count { d | n }"
LONG = "f(n) = count { x < n, y < n : x^2 + y < n*y }"


class Index:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


def header(path, key):
    found = re.search(rf"^# {key}:(.*)$", path.read_text(encoding="utf-8"), re.MULTILINE)
    return found and found[1].split()


def sequences(folder):
    """The files of one parameter that state their values."""
    for path in sorted((ROOT / folder).glob("*.dio")):
        ends = re.fullmatch(r"\w+=(\d+)\.\.(\d+)", " ".join(header(path, "args") or []))
        if ends and header(path, "expect") and not header(path, "flags"):
            values = dict(zip(range(int(ends[1]), int(ends[2]) + 1), map(int, header(path, "expect"))))
            yield pytest.param(path, values, id=path.stem)


def last_item(path):
    return list(dioterm.load(path).values())[-1]


def test_it_is_installed_with_its_types():
    assert ROOT not in Path(dioterm.__file__).parents
    files = importlib.resources.files("dioterm")
    assert (files / "py.typed").is_file() and (files / "_native.pyi").is_file()
    assert "abi3" in Path(dioterm._native.__file__).name


@pytest.mark.filterwarnings("ignore::dioterm.SourceWarning")
@pytest.mark.parametrize("engine", ["auto", "direct"])
@pytest.mark.parametrize(("path", "values"), [*sequences("fixtures"), *sequences("tests/cases/oeis")])
def test_the_sources_have_their_values(path, values, engine):
    function = last_item(path)
    assert {n: function(n, engine=engine) for n in values} == values


def test_integers_of_any_size_and_kind_pass_in_and_out():
    function = dioterm.define("f(a, b) = 128 - a*b")
    for a in (0, 1, 128, 10**6000, 2**70_000):
        assert function(a, b=Index(255)) == function(Index(a), sympy.Integer(255)) == 128 - 255 * a
    assert type(function(1, 1)) is int
    for arguments, named in [((1.0, 1), {}), ((1,), {}), ((1, 2, 3), {}), ((1, 2), {"a": 1}), ((1, 2), {"c": 1})]:
        with pytest.raises(TypeError):
            function(*arguments, **named)


def test_the_keywords_are_the_flags():
    tau = dioterm.define(TAU)
    engines = ["stream", "portable", "direct", *["gmp"] * dioterm.HAS_GMP]
    for method in ("auto", "cube", "layers"):
        assert {tau(12, engine=engine, method=method) for engine in engines} == {tau(12, short=True)} == {6}
    assert bin(tau(6, show="w")).count("1") == tau(6, show="weight")
    assert tau.explain(n=12, method="layers").counts[0].method == "layers"
    assert tau.explain(short=True, pure=True).operations < tau.explain(pure=True).operations
    for keywords in ({"engine": "fast"}, {"method": "best"}, {"threads": 0}):
        with pytest.raises(dioterm.Invalid):
            tau(12, **keywords)


def test_a_file_lists_its_items():
    program = dioterm.load(ROOT / "fixtures/omega.dio")
    assert list(program) == ["roots", "omega"] and program["roots"].parameters == ("n",)
    with pytest.raises(KeyError, match="roots, omega"):
        program["tau"]


def test_a_b_file_is_compared(tmp_path):
    tau, path = dioterm.define(TAU), tmp_path / "b.txt"
    path.write_text("1 1\n2 2\n3 2\n4 ?\n")
    found = tau.check_against(path, strict=True)
    assert (found.passed, found.partial, found.unreached, len(found.findings)) == (3, 0, 0, 3)
    path.write_text("1 2\n2 2\n3 3\n")
    with pytest.raises(dioterm.Refuted, match="a shift of the offset"):
        tau.check_against(path)


def test_a_check_passes_on_the_error_of_its_values():
    with pytest.raises(ZeroDivisionError):
        dioterm.define(TAU).check(n=(6 // k for k in (1, 0)))
    with pytest.raises(TypeError):
        dioterm.define(TAU).check(n=[1, 1.5])


def test_a_check_reports_or_refutes():
    report = dioterm.define(TAU).check(n=range(1, 20))
    assert (report.passed, report.partial, report.checks[11].value, repr(report)) == (19, 0, 6, "19 passed")
    assert [check.arguments for check in dioterm.define("f(n >= 7) = n").check().checks[:2]] == [{"n": 7}, {"n": 8}]
    assert dioterm.define("a + b").check(a=[1, 2], b=iter([3, 4])).passed == 4
    half = dioterm.define("rel half(x, z) means z = x // 2 by { r is x mod 2, s is 1 - r : x = 2z + r, r + s = 1 }")
    assert half.check(x=range(5)).passed == 5
    with pytest.raises(dioterm.Refuted):
        dioterm.define("def f(n) means n by n + n // 3").check(n=range(9))
    prime = dioterm.load(ROOT / "fixtures/short-prime.dio")["p"]
    assert prime.check(1).partial == 1
    with pytest.raises(dioterm.Limit):
        prime.check(1, strict=True)


def test_errors_have_one_base_and_hints_in_keywords():
    narrow = dioterm.define("count { x, y : x*y = n } with t = n + 1, u = 2")
    for kind, work, hint in [
        (dioterm.Undefined, lambda: dioterm.define(TAU)(0), "in tau(0)"),
        (dioterm.Undefined, lambda: dioterm.define("n")(-1), "in Z"),
        (dioterm.Refuted, lambda: narrow(9), "the least u"),
        (dioterm.Limit, lambda: dioterm.define(TAU)(10**9, method="cube"), 'engine="direct"'),
        (dioterm.Limit, lambda: dioterm.define("2^n")(10**6, max_memory=1000), "max_memory="),
        (dioterm.Invalid, lambda: dioterm.define(TAU)(6, method="layers", show="w"), 'method="cube"'),
    ]:
        with pytest.raises(kind) as caught:
            work()
        error = caught.value
        assert isinstance(error, dioterm.Error) and hint in " ".join(error.hints) and hint in str(error)
        assert "--" not in str(error) and str(pickle.loads(pickle.dumps(error))) == str(error)
    with pytest.raises(dioterm.Invalid) as caught:
        dioterm.define("f(n) = n\ng(n) = n + m")
    assert caught.value.span[1:] == (2, 12) and "`m`" in caught.value.message


def test_no_hint_of_the_library_names_a_flag():
    sources = [path for path in (ROOT / "src").rglob("*.rs") if "cli" not in path.parts]
    texts = [text for path in sources for text in re.findall(r'"([^"\n]*--[a-z][^"\n]*)"', path.read_text("utf-8"))]
    assert len(texts) > 10 and [text for text in texts if "--" in dioterm._errors.in_keywords(text)] == []


def test_a_warning_is_given_once():
    with pytest.warns(dioterm.SourceWarning, match="edition 2") as caught:
        half = dioterm.define("def f(n) = n/2")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [half(3), half(5)] == [1, 2]
    assert len(caught) == 1 and caught[0].filename == __file__


def test_the_printed_program_runs_and_its_polynomial_takes_symbols(tmp_path):
    tau, path = dioterm.define(TAU), tmp_path / "term.py"
    path.write_text(tau.code("python") + tau.code("python", stage="polynomial", name="P"))
    scope = runpy.run_path(str(path))
    n, d, q = sympy.symbols("n d q")
    assert scope["tau"](12) == 6 and sympy.expand(scope["P"](n, d - 1, q) - (d * q - n) ** 2) == 0
    with pytest.raises(ValueError):
        scope["P"](1, 0.5, 1)
    assert (
        "hammingweight" in tau.code("pari") and "Theorem" in tau.latex() and "Theorem" not in tau.latex(statement=False)
    )


@pytest.mark.parametrize(
    "source",
    [
        TAU,
        "f(n >= 1) = sum { d | n } (d)",
        "f(n) = count { p <= n : isprime(p) }",
        "f(n) = gcd(2n, 6) + ((n^2 - 7) mod (n - 9)) + isqrt(n)! + binomial(n, 2)*monus(n, 3) - abs(n - 4) // -3",
        "f(n) = 0^n + min(n, 3) + nu2(n + 1) + G(2, n - 2, n - 1) + " + "9" * 5000,
    ],
    ids=range(5),
)
def test_the_term_evaluates_in_sympy(source):
    function, n = dioterm.define(source), sympy.Symbol("n")
    term = function.to_sympy()
    assert term.free_symbols == {n}
    assert [term.subs(n, k) for k in range(1, 7)] == [function(k) for k in range(1, 7)]


def test_the_term_has_no_value_in_sympy_where_it_is_undefined():
    assert dioterm.define("f(n >= 2) = n - 2").to_sympy().subs("n", 1) is sympy.nan
    assert dioterm.define("0*(1 // (n - 3))").to_sympy().subs("n", 3) is sympy.nan


def test_sympy_simplifies_w():
    roots, n = dioterm.load(ROOT / "fixtures/omega.dio")["roots"], sympy.Symbol("n")
    w = roots.to_sympy(show="w")
    simpler = sympy.factor_terms(sympy.powsimp(sympy.together(w)))
    assert simpler != w and not w.atoms(sympy.floor, sympy.Float)
    assert simpler.subs(n, 3) == w.subs(n, 3) == roots(3, show="w")
    awkward = dioterm.define("f(I, lambda) = count { x <= I : x = lambda } with u = 9")
    assert awkward.to_sympy(show="w").subs({sympy.Symbol("I"): 3, sympy.Symbol("lambda"): 2}) == awkward(3, 2, show="w")
    assert len(sympy.sympify(awkward.code("python", show="w")).free_symbols) == 2
    tau = dioterm.define(TAU)
    assert [tau.to_sympy(show="w").subs(n, k) for k in (1, 2, 5)] == [tau(k, show="w") for k in (1, 2, 5)]


@pytest.mark.parametrize("keywords", [{"method": "layers", "n": 250_000}, {"engine": "direct", "n": 30_000}])
def test_long_work_lets_other_threads_run_and_stops_at_ctrl_c(keywords):
    # The signal comes from a thread of Python's, which runs only if the GIL is free.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    function = dioterm.define(LONG)
    with pytest.raises(KeyboardInterrupt):
        function(**keywords)
    assert function(3) == 4
    # The work has ended too, once the process falls idle.
    for _ in range(50):
        before = time.process_time()
        time.sleep(0.1)
        if time.process_time() - before < 0.01:
            return
    pytest.fail("the work goes on")


def test_the_manuals_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    for page in ("docs/python.md", "README.md"):
        text = (ROOT / page).read_text(encoding="utf-8").replace("\n```", "\n\n```")
        examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
        failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
        assert tried > 1 and failed == 0


def test_the_notebook_runs_and_shows_the_term_and_w():
    notebook = nbformat.read(ROOT / "python/examples/tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, kernel_name="python3").execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(r"\operatorname{HW}" in data.get("text/latex", "") for data in shown)
    assert any("<svg" in data.get("image/svg+xml", "") for data in shown)


def test_the_stubs_match_the_native_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "dioterm._native"], check=True)
