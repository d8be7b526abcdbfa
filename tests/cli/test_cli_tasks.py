"""The options that ask for something other than the normal form."""

import json
import sys

import pytest
from sage.all import SR, binomial

from sage_hts import hts, sequence


def answer(command, *arguments):
    code, out, _ = command(*arguments, "--json")
    return code, json.loads(out)


@pytest.mark.parametrize(
    "arguments, terms",
    [
        (["a(n) = (n-1)*(a(n-1) + a(n-2))", "--values", "1, 0"], "1 0 1 2 9"),
        (["--egf", "exp(-x)/(1 - x)"], "1 0 1 2 9"),
        (["--gf", "1/((1 - x)*(1 - x^2))"], "1 1 2 2 3"),
        (["1/(n - 1)", "--undefined", "7"], "-1 7 1 1/2 1/3"),
        (["harmonic_number(n)/n", "--undefined", "7"], "7 1 3/4 11/18 25/48"),
        (["--guess", "0, 0, 1, 2, 4, 6, 9, 12, 16, 20, 25, 30, 36, 42"], "0 0 1 2 4"),
        (["u(n+1) = v(n), v(n+1) = 2*u(n), u(0) = 1, v(0) = 3", "--unknown", "v"], "3 2 6 4 12"),
    ],
)
def test_closed_form(command, arguments, terms):
    code, record = answer(command, "--closed-form", *arguments, "--terms", 5)
    assert (code, record["task"], record["terms"]["values"]) == (0, "closed-form", terms.split())
    assert "chi" not in record["formula"]


def test_no_closed_form(command):
    code, out, _ = command("--closed-form", "sum(binomial(n, k)^3, k, 0, n)")
    assert code == 3 and out.startswith("no closed form") and "a(0) = 1, a(1) = 2" in out


def test_only_a_terminal_hears_of_a_shorter_form(command, monkeypatch):
    assert "closed-form" not in command("2*floor(n/5)")[2]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "--closed-form writes this as 2*floor(n/5)" in command("2*floor(n/5)")[2]
    assert "closed-form" not in command("2^n")[2]


@pytest.mark.parametrize(
    "arguments, code, text",
    [
        (["--limit", "(n + 1)/(2*n + 1)"], 0, "1/2"),
        (["--limit", "fibonacci(n + 1)/fibonacci(n)"], 0, "(1 + sqrt(5))/2"),
        (["--asymptotics", "n!/n^n"], 0, "sqrt("),
        (["--decide", "binomial(n, m) == n for all integers m, n >= 0"], 3, "False"),
        (["--closed-form", "sum(binomial(k, m), k, 0, n)"], 0, "binomial("),
        (["--limit", "-n"], 0, "-Infinity"),
        (["--limit", "(-1)^n"], 3, "diverges"),
        (["--limit", "--guess", "1, -1, " * 6 + "1"], 0, "Conjecture: there is no limit"),
        (["--closed-form", "a(n) = 2*a(n-1)", "--undefined", 0], 0, "C0*2^n"),
        (["--sum", "1/2^n", "--start", 2], 0, "1/2"),
        (["--sum", "1/n"], 3, "diverges"),
        (["--asymptotics", "catalan(n)", "--order", 2], 0, "4^n/(sqrt(pi)*n^(3/2))*(1 - 9/(8*n)"),
        (["--fps", "1/z", "--at", "1"], 0, "sum((-1)^n*(z - 1)^n"),
        (["--decide", "2^n > n"], 0, "True"),
    ],
)
def test_results(command, arguments, code, text):
    found = command(*arguments)
    assert found[0] == code and found[1].startswith(text)


@pytest.mark.parametrize(
    "task, text", [("--limit", "0"), ("--sum", "2*log(2)"), ("--asymptotics", "log(n)")]
)
def test_questions_need_no_formula(command, task, text):
    code, record = answer(command, task, "harmonic_number(n)/2^n")
    assert code == 0 and text in record["formula"]


@pytest.mark.parametrize("task, code", [([], 3), (["--closed-form"], 3), (["--recurrence"], 0)])
def test_terms_and_recurrence_need_no_formula(command, task, code):
    found, record = answer(command, *task, "sum(binomial(n, k)^3, k, 0, n)", "--terms", 5)
    assert (found, record["terms"]["values"]) == (code, "1 2 10 56 346".split())
    equation = record["recurrence"]
    assert sequence(equation["text"], equation["initial"]["values"])(4) == 346


def test_a_guessed_recurrence(command):
    terms = [sum(binomial(n, k) ** 3 for k in range(n + 1)) for n in range(31)]
    code, record = answer(command, "--guess", ", ".join(map(str, terms[:30])))
    assert (code, record["status"]) == (0, "conjecture")
    assert sequence(record["formula"])(30) == terms[30]


def test_a_false_statement(command):
    code, record = answer(command, "--decide", "n! >= 2^n")
    assert (code, record["status"], record["kind"]) == (3, "false", "statement")
    assert record["verdict"] == {"counterexample": 1, "holds_from": 4, "is_complete": True}


def test_a_certificate(command):
    _, record = answer(command, "--zeilberger", "binomial(n, k)")
    assert record["formula"] == str(hts("2^n").recurrence())
    at = [SR(record["certificate"]).subs(n=9, k=k) * binomial(9, k) for k in (3, 4)]
    assert at[1] - at[0] == binomial(10, 3) - 2 * binomial(9, 3)


@pytest.mark.parametrize(
    "arguments",
    [
        ["--order", 2],
        ["--decide", "--gf"],
        ["--limit", "--terms", 2],
        ["--sum", "--fps"],
        ["--unknown", "v"],
    ],
)
def test_options_that_do_not_go_together(command, arguments):
    code, out, err = command("n", *arguments)
    assert (code, out) == (2, "") and arguments[0] in err


@pytest.mark.parametrize(
    "task, text",
    [
        ("--sum", "Sum_{k>=n} x^k"),
        ("--limit", "n/(n + 1)*Sum_{k>=0} x^k"),
        ("--recurrence", "Sum_{k>=n} x^k"),
    ],
)
def test_a_result_has_its_conditions(command, task, text):
    _, record = answer(command, task, text)
    assert record["formula"].endswith(" assuming abs(x) < 1") and "assuming" in record["latex"]
