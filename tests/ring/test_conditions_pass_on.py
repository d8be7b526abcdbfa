"""Wherever an argument is simplified, the result says what that needed of the parameters."""

import pytest
from sage.all import QQ, SR, dumps, factorial, function, loads

from sage_hts import (
    HTSError,
    InvalidInputError,
    NotHypergeometricTypeError,
    Recurrence,
    UnsupportedInputError,
    closed_form,
    decide,
    fps,
    guess_hts,
    guess_sequence,
    holonomic_re,
    hts,
    hts_solutions,
    mfold_hyper,
    re_to_hts,
    sequence,
)

ROOT = "sqrt(x^2)"
QUOTIENT = "a(n+1) = 1 + 1/a(n), a(0) = 1"


def no(text):
    with pytest.raises(NotHypergeometricTypeError) as error:
        hts(text)
    return error.value


# Each has the term |x| at the index 1.
WAYS = {
    "list of values": lambda: re_to_hts("a(n+1) = a(n)", [ROOT]),
    "dictionary of values": lambda: sequence("a(n+1) = a(n)", {3: ROOT}, start=0),
    "text of values": lambda: closed_form("a(n+1) = a(n)", ROOT),
    "function of values": lambda: re_to_hts([-1, 1], lambda n: ROOT),
    "coefficients": lambda: re_to_hts([f"-{ROOT}", 1], [1]),
    "Recurrence": lambda: sequence(Recurrence(f"a(n+1) = {ROOT}*a(n)"), [1]),
    "stored": lambda: sequence(loads(dumps(Recurrence(f"a(n+1) = {ROOT}*a(n)"))), [1]),
    "its text": lambda: sequence(str(Recurrence(f"a(n+1) = {ROOT}*a(n)")), [1]),
    "holonomic_re": lambda: re_to_hts(holonomic_re(f"{ROOT}^n"), [1]),
    "recurrence()": lambda: re_to_hts(hts(f"{ROOT}^n").recurrence(), [1]),
    "section": lambda: re_to_hts(Recurrence(f"a(n+1) = {ROOT}*a(n)").section(1), [1]),
    "hts_solutions": lambda: hts_solutions(f"a(n+1) = {ROOT}*a(n)")[0],
    "mfold_hyper": lambda: mfold_hyper(f"a(n+1) = {ROOT}*a(n)")[1][0],
    "a no": lambda: sequence(no(f"{ROOT}*harmonic_number(n)")),
    "undefined": lambda: hts("1/(n - 1)", undefined=ROOT),
    "subs": lambda: hts("y^n").subs(y=ROOT),
    "subs in a recurrence": lambda: sequence("sqrt(y)^n*harmonic_number(n)").subs(y="x^2"),
    "subs in a formula": lambda: closed_form("y^n").subs(y=ROOT),
    "guess_hts": lambda: guess_hts([f"{ROOT}*{k}" for k in range(12)]),
    "guess_sequence": lambda: guess_sequence([f"{ROOT}*{k}" for k in range(12)]),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_result_is_not_used_outside_its_conditions(way):
    result = WAYS[way]()
    assert result.subs(x=3)(1) == 3
    with pytest.raises(InvalidInputError, match="x > 0 fails"):
        result.subs(x=-3)


def test_declarations_apply_to_values_and_to_a_bare_recurrence():
    assert re_to_hts("a(n+1) = 2*a(n) assuming x < 0", [ROOT]).subs(x=-3)[:2] == [3, 6]
    (solution,) = hts_solutions(f"a(n+1) = {ROOT}*a(n) assuming x < 0")
    assert solution.subs(x=-3)[:3] == [1, 3, 9]


def test_a_bare_recurrence_takes_no_second_description():
    with pytest.raises(InvalidInputError, match="second descriptions"):
        hts_solutions("a(n+1) = 2*a(n). G.f.: 1/(1 - 3*x)")


@pytest.mark.parametrize("declared", ["", " assuming x < 0"])
def test_no_verdict_rests_on_what_a_definition_needed(declared):
    with pytest.raises(HTSError):
        decide(f"b(n) where b(n) = {ROOT}*b(n-1), b(0) = 1{declared}", "==", "x^n")


def test_no_term_of_a_quotient_rests_on_an_unstated_condition():
    with pytest.raises(UnsupportedInputError, match="assuming x > 0"):
        (closed_form(QUOTIENT) * ROOT)(3)
    assert (closed_form(QUOTIENT) * f"{ROOT} assuming x > 0").subs(x=3)(3) == 5


def test_a_mere_formula_takes_a_start_and_an_index():
    general = closed_form("G.f.: A'(x) = A(x)", start=2, index="k")
    assert str(general.variable()) == "k"
    assert general.subs(C0=1)[:5] == [0, 0, *(1 / factorial(k) for k in (2, 3, 4))]
    assert closed_form(closed_form(QUOTIENT), start=2)[:4] == [0, 0, QQ((3, 2)), QQ((5, 3))]


def test_a_side_of_a_statement_is_any_description():
    assert decide("k", "==", "G.f.: x/(1 - x)^2")
    assert decide("a(n) = 2*a(n-1), a(1) = 2", "==", "2^n").holds_from == 1
    assert decide("a(n) = n, except a(4) = 0", "==", "n").counterexample == 4
    assert decide(f"a(n) = {ROOT}*a(n-1), a(0) = 1 assuming x < 0", "==", "(-x)^n")


def test_a_differential_equation_reads_back():
    f, x = function("f"), SR.symbol("x")
    exponential = sequence([f(x).diff(x) == f(x), f(0) == 1])
    assert exponential[:5] == [1 / factorial(k) for k in range(5)]


@pytest.mark.parametrize(("text", "start"), [("n >= 0 for n < 0", None), ("n > 2 for n < 3", 5)])
def test_an_empty_range_is_no_proof(text, start):
    with pytest.raises(InvalidInputError, match="range is empty"):
        decide(text, start=start)


def test_a_verdict_says_that_an_unusual_index_is_an_integer():
    assert str(decide("x^2 >= x")) == "True for all integers x >= 0"


def test_a_far_end_of_a_range():
    assert decide("2^n > n^2 for 5 <= n <= 10^9")
    assert decide("H(n) < 13 for n <= 248396")  # H(248397) is the first above 13
    assert decide("n^2 < 1200^2 for n <= 1199")
    assert decide("n^2 < 1200^2 for n <= 1200").counterexample == 1200
    assert decide("n^2 < 1200^2 for n < 1200")
    assert decide("n^2 != 49 for n <= 2000").counterexample == 7


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = (-1)^(2*m)*a(n-1), a(0) = 1",
        "b(n) where b(n) = (-1)^(2*m)*b(n-1), b(0) = 1",
        "a(n) = (-1)^(2*m), a(0) = 1",
        "G.f.: 1/(1 - (-1)^(2*m)*x)",
    ],
)
def test_what_holds_at_all_integers_is_not_refuted_elsewhere(text):
    with pytest.raises(UnsupportedInputError, match="m is an integer"):
        decide(text, "==", "1")
    with pytest.raises(UnsupportedInputError, match="m is an integer"):
        assert hts("1") == text


def test_nor_is_it_in_a_definition():
    with pytest.raises(UnsupportedInputError, match="m is an integer"):
        decide("a(n) == 1 where a(n) = (-1)^(2*m)*a(n-1), a(0) = 1")
    assert not decide("a(n) == 1 where a(n) = m*a(n-1), a(0) = 1")


@pytest.mark.parametrize(
    "make", [lambda c: fps(f"{c}*exp(z)", "z"), lambda c: Recurrence(f"a(n+1) = {c}*a(n)")]
)
def test_no_equality_rests_on_an_unstated_condition(make):
    for left, right in ((ROOT, "x"), ("x", ROOT)):
        with pytest.raises(UnsupportedInputError, match="assuming x > 0"):
            assert make(left) == make(right)
    assert make(ROOT) == make(ROOT) != make("2*x")
