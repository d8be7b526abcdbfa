"""Expansions, limits, sums and verdicts beyond hypergeometric terms, against known results."""

import pytest
from sage.all import SR, dumps, infinity, latex, loads, pi, sqrt, zeta
from truth import close, number, text_value

from sage_hts import (
    DivergenceError,
    InvalidInputError,
    UnsupportedInputError,
    asymptotics,
    closed_form,
    decide,
    sequence,
)

MOTZKIN = "(n+2)*a(n) = (2*n+1)*a(n-1) + (3*n-3)*a(n-2), a(0) = 1, a(1) = 1"
APERY = "(n+1)^3*a(n+1) = (34*n^3+51*n^2+27*n+5)*a(n) - n^3*a(n-1)"


@pytest.mark.parametrize(
    "text, expected",
    [
        (MOTZKIN, "3*sqrt(3)*3^n/(2*sqrt(pi)*n^(3/2))*(1 + O(1/n))"),
        # A minimal solution: the algebraic function is regular at 1/9.
        (
            "(n+2)*a(n+2) = (17*n+22)*a(n+1) - (72*n+36)*a(n), a(0) = 1, a(1) = 3",
            "6*8^n/(sqrt(pi)*n^(3/2))*(1 + O(1/n))",
        ),
        (
            "c(n) = n + 1 + (2/n)*Sum_{k=0..n-1} c(k), c(0) = 0",
            "2*n*log(n) + 2*(euler_gamma - 1)*n + O(log(n))",
        ),
        ("sum(binomial(n, k)^3, k, 0, n)", "2*sqrt(3)*8^n/(3*pi*n)*(1 + O(1/n))"),
        ("E.g.f.: exp(-x/2 - x^2/4)/sqrt(1 - x)", "sqrt(2)*exp(-3/4)*(n/e)^n*(1 + O(1/n))"),
        ("subfactorial(n) - n!/e", "(-1)^n/n*(1 + O(1/n))"),
        ("log(n!)", "n*log(n) - n + O(log(n))"),
        ("1/H(n)", "1/(log(n) + euler_gamma) + O(1/(n*log(n)^2))"),
    ],
)
def test_exact_expansions(text, expected):
    expansion = asymptotics(text)
    assert (str(expansion), expansion.constants()) == (expected, [])


def test_a_constant_in_digits_is_stored_and_refined():
    expansion = loads(dumps(asymptotics("a(n) = a(n-1) + (n-1)*a(n-2), a(0) = 1, a(1) = 1")))
    assert str(expansion).endswith("where C = 0.5506953149?") and "0.5506953149" in latex(expansion)
    (constant,) = loads(dumps(expansion.constants()))
    assert abs(constant.n(100) - (SR(-1 / SR(4)).exp() / sqrt(2)).n(100)) < 1e-29
    assert expansion.limit() == infinity


def test_aperys_limit():
    one, two = (sequence(APERY, first)(SR.var("n")) for first in ([1, 5], [0, 6]))
    expansion = asymptotics(two / one)
    assert abs(expansion.limit().n(200) - zeta(3).n(200)) < 1e-58
    assert expansion.guess_constants() == [zeta(3)]
    with pytest.raises(UnsupportedInputError, match="minimal solution"):
        decide(two / one < zeta(3))


@pytest.mark.parametrize(
    "text, value",
    [
        ("fibonacci(n + 1)/fibonacci(n)", "(1 + sqrt(5))/2"),
        ("n!/(n^n*exp(-n)*sqrt(n))", "sqrt(2*pi)"),
        ("H(3*n) - H(floor(n/2))", "log(6)"),
        ("n!^(1/n)/n", "1/e"),
        ("H(n)/log(n)", "1"),
        ("n*(arctan(n) - pi/2)", "-1"),
        ("sum(binomial(n+1, k)^4, k, 0, n+1)/sum(binomial(n, k)^4, k, 0, n)", "16"),
    ],
)
def test_limits(text, value):
    assert close(number(asymptotics(text).limit()), text_value(value))


def test_a_factorial_with_a_fractional_slope():
    text = "factorial(n/3 + 1/2)/gamma(n/2 + 1/3)"
    expansion = asymptotics(text, 2).expression()
    for k in (600, 601):
        assert abs(number(expansion.subs(n=k)) / text_value(text, n=k) - 1) < 1e-5


def test_sums_and_divergence():
    assert close(number(sequence("H(n)/2^n").sum()), text_value("2*log(2)"))
    assert abs(sequence("H(n)/n^3").sum(1).n(80) - (pi**4 / 72).n(80)) < 1e-22
    assert closed_form("a(n+1) = 1 + 1/a(n), a(0) = 1").limit() == (1 + sqrt(5)) / 2
    for call in (
        sequence("H(n)/n").sum,
        sequence("(-1)^n*H(n)").limit,
        asymptotics("cos(sqrt(n))").limit,
    ):
        with pytest.raises(DivergenceError):
            call()


@pytest.mark.parametrize(
    "text, expected",
    [
        (f"a(n)*a(n+2)^3 >= a(n+1)^3*a(n+3), where {MOTZKIN}", (1, 4)),
        ("H(n) < 20 for n >= 1", (272400600, None)),
        ("H(n) > 20", (0, 272400600)),
        ("1/(2*n + 1) < H(n) - log(n) - euler_gamma < 1/(2*n)", (None, 1)),
        ("exp(1/(12*n + 1)) < n!/(sqrt(2*pi*n)*(n/e)^n) < exp(1/(12*n))", (None, 1)),
        ("sqrt(n + 1) - sqrt(n) > 1/100", (2500, None)),
        ("sum((-1)^k/k, k, 1, n) > -log(2) for even n", (None, 0)),
        ("laguerre(n, 1) >= 0", (2, None)),
        ("abs(H(n) - 5) > 1/2", (51, 137)),
        ("1/(log(n) - 5) > 0", (1, 149)),
        ("sqrt(H(n)) > 2", (0, 31)),
        ("H(n)*n! < (10^9)^n", (2718281814, None)),
    ],
)
def test_verdicts(text, expected):
    verdict = decide(text)
    assert (verdict.counterexample, verdict.holds_from) == expected


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: asymptotics("bessel_J(n, 1)"), UnsupportedInputError, "minimal solution"),
        (lambda: asymptotics("1/(1 + cos(n))"), UnsupportedInputError, "Diophantine"),
        (lambda: asymptotics("legendre_P(n, x)"), UnsupportedInputError, "parameter x"),
        (lambda: asymptotics("n^x + n"), UnsupportedInputError, "parameter x"),
        (lambda: asymptotics("H(n)", 0), InvalidInputError, "order"),
        (lambda: decide("H(n)/(n - 100) < 9"), InvalidInputError, "n = 100"),
        (lambda: decide("log(n/99)^2/(log(n) - log(99)) < n"), InvalidInputError, "n = 99"),
        # At 3 the argument is -0.24, in a ball that lies across the cut.
        (lambda: decide("log(n/4 + cos(n)) > -10"), InvalidInputError, "n = 3: .* not real"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_what_only_seems_to_be_the_same():
    n, spoilt = SR.var("n"), sequence("H(n) - 1000*iverson(n == 200)")
    assert decide(sequence("H(n)")(n) * spoilt(n) > 0, start=1).counterexample == 200
    near = sequence("1 + sum(H(k)/k^2, k, 1, n) - sum(H(k)/(k^2 + 1/10^20), k, 1, n)").limit()
    assert 1e-20 < near.n(100) - 1 < 2e-20
    for text in ("abs((2 + 1/n)^I)", "abs(cos(1/n) + exp(I/n))"):
        with pytest.raises(UnsupportedInputError, match="not real"):
            asymptotics(text)
    # Past 1/2, the principal root is not the function that the series continues to.
    hidden = sequence("G.f.: (sqrt(1-x) - sqrt((1-2*x)^2*(1-x)))/10^60 + 1/sqrt(1 - x + x^2/5)")
    first = next(k for k, term in enumerate(hidden[:500]) if term <= 0)
    assert decide(hidden(n) > 0).counterexample == first
    assert decide("(1 + 1/n)^n < 3").holds_from == 1


def test_constants_in_digits_that_cancel_on_a_class():
    s = sequence("(n+4)^2*a(n+4) = (7*n^2+21*n+17)*a(n+2) + 8*(n+1)^2*a(n)", [1, 0, 1, 0])
    expansion = s.asymptotics(3)
    assert "\n0 for odd n" in str(expansion)
    assert abs(s(1000) / expansion.expression().subs(n=1000).n(60) - 1) < 1e-6
