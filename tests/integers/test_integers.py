"""Identities and sums in several integers, through the public functions."""

from itertools import product

import pytest
from classics import CLASSICS, OPEN
from random_sums import check, check_multiple
from sage.all import dumps, latex, loads

from sage_hts import InvalidInputError, UnsupportedInputError, closed_form, decide, hts, sequence


@pytest.mark.parametrize(("left", "right", "integers"), CLASSICS + OPEN)
def test_proved_and_refuted_at_one_far_point(left, right, integers):
    assert decide(f"{left} == {right} for all integers {integers}")
    names = integers.partition(" >= ")[0].split(", ")
    point = {name: 61 + 9 * i for i, name in enumerate(names)}
    spike = "*".join(f"kronecker_delta({name}, {value})" for name, value in point.items())
    assert decide(f"{left} == {right} + {spike} for integers {integers}").counterexample == point


@pytest.mark.parametrize(
    ("claim", "point"),
    [
        ("sum(k, k, m, n) == (n + m)*(n - m + 1)/2", {"m": 2, "n": 0}),
        ("binomial(n, k) == binomial(n, n - k) for all integers n, k", {"k": 0, "n": -1}),
        ("binomial(n, k)*[n + k >= 10^5] == 0", {"k": 50000, "n": 50000}),
        ("binomial(n, 70)*binomial(m, 90) == 0 for integers m, n >= 0", {"m": 90, "n": 70}),
        # It fails where the recurrence of an open sum would have to carry it.
        (
            "sum(C(n, k), k, 0, m) == sum(C(n, k), k, 0, min(m, 30)) for integers m, n >= 0",
            {"m": 31, "n": 31},
        ),
        ("fibonacci(-n) == fibonacci(n) for all integers n", 2),
        ("F(m + n) == F(m)*F(n + 1) + F(m - 1)*F(n) for all integers m, n", None),
        ("(m - 1)*(m - 2)*n == 0 for integers m, n >= 0 with 0 < m < 3", None),
        ("sum(m^k, k, 0, n)*(m - 1) == m^(n + 1) - 1 for integers m, n >= 0", None),
        ("m^2 + n^2 >= 2*m*n for all integers m, n", None),
        ("m*n >= m for integers m, n >= 0", {"m": 1, "n": 0}),
    ],
)
def test_least_counterexample(claim, point):
    verdict = decide(claim)
    assert verdict.counterexample == point and bool(verdict) == (point is None)
    assert loads(dumps(verdict)) == verdict and latex(verdict)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(binomial(n, k)*binomial(k, m), k, m, n)", "2^(n - m)*binomial(n, m)"),
        ("sum((-1)^k*binomial(n, k)*binomial(k, m), k, 0, n)", "(-1)^n*kronecker_delta(n, m)"),
        ("sum(binomial(n, k)*binomial(k, m), k, 0, oo)", "2^(n - m)*binomial(n, m)"),
        ("sum(x^k, k, m, n)", "(x^(n + 1) - x^m)/(x - 1) if m <= n, 0 otherwise"),
        ("product(k, k, m, n)", "factorial(n)/factorial(m - 1) if m <= n, 1 otherwise"),
        ("sum(floor(k/2), k, m, n)", "floor(n^2/4) - floor((m - 1)^2/4) if m <= n, 0 otherwise"),
        ("sum(binomial(n, k)*fibonacci(k + m), k, 0, n)", "fibonacci(2*n + m)"),
        ("sum(lucas(k + m), k, 0, n)", "lucas(n + m + 2) - lucas(m + 1)"),
        ("sum(binomial(n, k)*m^k, k, 0, n) for integers m, n >= 0", "(m + 1)^n"),
    ],
)
def test_formulas_read_back(text, expected):
    f = closed_form(text)
    assert str(f) == f"{expected} assuming integers m, n >= 0"
    assert closed_form(str(f)) == f == loads(dumps(f)) and latex(f)


def test_values_and_arithmetic():
    f = closed_form("sum(k, k, m, n)")
    assert [f(m=3, n=n) for n in range(6)] == [0, 0, 0, 3, 7, 12] == f.subs(m=3)[:6]
    assert (2 * f + hts("2^n"))(m=2, n=3) == 18 and (f - f) == 0 and f != f + 1
    assert f != closed_form("sum(k, k, m, n) for integers m, n >= 1")
    for point in ({"m": -1, "n": 2}, {"m": 1}, {"m": 0.5, "n": 1}):
        with pytest.raises(InvalidInputError):
            f(**point)
    with pytest.raises(InvalidInputError, match="special value"):
        closed_form("sum(x^k, k, m, n)").subs(x=1)


def test_a_floor_in_a_bound_brings_no_square_root():
    f = closed_form("sum(x^k, k, m, floor(n/2))")
    assert "sqrt" not in str(f)
    for m, n in product(range(3), range(6)):
        assert f(m=m, n=n, x=3) == sum(3**k for k in range(m, n // 2 + 1))


def test_a_substitution_keeps_what_it_needs():
    assert "y > 0" in str(closed_form("x^n*binomial(n, m)").subs(x="sqrt(y^2)"))


def test_undefined_points():
    assert "m > 0" in str(closed_form("sum(1/k, k, m, n)"))
    with pytest.raises(InvalidInputError, match="n = 0, m = 70"):
        closed_form("sum(1/(k - 70), k, n, m) for integers m, n >= 0")
    with pytest.raises(InvalidInputError, match="empty"):
        decide("sum(k, k, m, n) == 0 for integers m, n >= 0 with m > n + 5 and m < n")


def test_refusals():
    with pytest.raises(UnsupportedInputError, match="floor"):
        decide("sum(floor((n + k)/m), k, 0, m - 1) == n for integers m >= 1, n >= 0")
    with pytest.raises(UnsupportedInputError, match="no closed form was found"):
        closed_form("sum(binomial(n, k), k, 0, m) for integers m, n >= 0")
    with pytest.raises(UnsupportedInputError, match="no closed form was found"):
        closed_form("sum(C(2*k - m, n - k)*harmonic_number(abs(n + k)), k, 1, n) for integers m, n")
    with pytest.raises(UnsupportedInputError, match="closed_form"):
        hts("sum((-1)^k*binomial(n, k)*binomial(k, m), k, 0, n)")


def test_multiple_sums():
    inner = "sum(binomial(i + j, i)^2*binomial(4*n - 2*i - 2*j, 2*n - 2*i), j, 0, n)"
    assert hts(f"sum({inner}, i, 0, n)") == hts("(2*n + 1)*binomial(2*n, n)^2")
    squares = sequence("sum(sum(binomial(i + j, i)^2, j, 0, n), i, 0, n)")
    assert squares(19) == 2208823022636150480853
    triangles = closed_form("Sum_{i=1..n} Sum_{j=i..n} Sum_{k=j..n} [i + j > k]")
    assert triangles[:8] == [0, 1, 3, 7, 13, 22, 34, 50]


def test_random_sums():
    outcomes = [check(seed) for seed in (2, 3, 4, 6, 8, 9, 10, 12, 13, 14, 15, 16)]
    assert outcomes.count("formula") >= 4


def test_random_double_sums():
    assert {check_multiple(seed) for seed in range(3)} == {"recurrence"}


def test_a_polynomial_is_written_over_one_denominator():
    text = str(closed_form("sum(floor((k + m)/2), k, 0, n) for all integers m, n >= 0"))
    assert "/8" not in text and "(n^2 + 2*n*m + 2*m)/4" in text
