"""Double sums, and factors that have only a recurrence, against direct summation."""

import random
from fractions import Fraction
from math import comb, factorial

import pytest
from classical_sums import binomial, fraction
from test_sums_inner import harmonic
from test_sums_random import X, check, linear, random_binomial

from sage_hts import UnsupportedInputError, hts

FRANEL = "sum(binomial(k, j)^3, j, 0, k)"


def summed(low, high, term):
    """Return the sum of ``term(*outer, i)``, or ``None`` if a term is undefined."""

    def value(*outer):
        try:
            return sum(term(*outer, i) for i in range(low(*outer), high(*outer) + 1))
        except (ZeroDivisionError, TypeError):
            return None

    return value


def random_double_sum(seed):
    rng = random.Random(seed)
    a, b = rng.choice((0, 0, 1, -1)), rng.choice((0, 0, 1, 2))
    factors = [
        (f"C(k + {a}, j)", lambda n, k, j: binomial(k + a, j)),
        (f"C(n - k + {a}, j)", lambda n, k, j: binomial(n - k + a, j)),
        (f"C(n + {b}, j)", lambda n, k, j: binomial(n + b, j)),
        (f"C(n, k - j + {a})", lambda n, k, j: binomial(n, k - j + a)),
        (f"C(j + {b}, k)", lambda n, k, j: binomial(j + b, k)),
        (f"C(j + k + {a}, j)", lambda n, k, j: binomial(j + k + a, j)),
        ("C(k - n, j)", lambda n, k, j: binomial(k - n, j)),
        ("C(n, k)", lambda n, k, j: binomial(n, k)),
        ("(-1)^(j + k)", lambda n, k, j: Fraction(-1) ** (j + k)),
        (f"abs(j - k + {a})", lambda n, k, j: abs(j - k + a)),
        (f"min(2*j, k + {b})", lambda n, k, j: min(2 * j, k + b)),
        (f"[j < k + {a}]", lambda n, k, j: j < k + a),
        (f"(1/(j + {b}))", lambda n, k, j: Fraction(1, j + b)),
        (f"(1/(n - k + {b}))", lambda n, k, j: Fraction(1, n - k + b)),
    ]
    first, second = rng.choice(factors[:7]), rng.choice(factors)
    if "<" in second[0]:
        first = factors[2]
    (low, x), (high, y) = rng.choice(
        [
            (linear(rng, (0,), (0,), (0, 0, 1)), linear(rng, (0,), (1,), (0, 0, 1, -1))),
            (linear(rng, (0,), (0,), (0, 0, 1)), linear(rng, (1,), (0, -1), (0, 0, 1, -1))),
            (linear(rng, (0,), (1,), (0, 0, 1)), linear(rng, (1,), (0,), (0, 0, 1))),
        ]
    )
    least, extra = rng.choice((0, 0, 1)), rng.choice((0, 0, 1, -1))
    inner = summed(x, y, lambda *point: first[1](*point) * second[1](*point))
    text = f"sum(sum({first[0]}*{second[0]}, j, {low}, {high}), k, {least}, n + {extra})"
    return text, summed(lambda n: least, lambda n: n + extra, inner)


def derangements(k):
    return sum(Fraction((-1) ** j * factorial(k), factorial(j)) for j in range(k + 1))


def random_weighted_sum(seed):
    rng = random.Random(seed)
    weight, s = rng.choice(
        [
            (FRANEL, lambda k: sum(comb(k, j) ** 3 for j in range(k + 1))),
            ("subfactorial(k)", derangements),
            ("(subfactorial(k + 1)/k)", lambda k: derangements(k + 1) / k),
            ("legendre_P(k, 3)", lambda k: sum(comb(k, j) * comb(k + j, j) for j in range(k + 1))),
        ]
    )
    factor, f = rng.choice([random_binomial(rng), ("binomial(n, k)", binomial)])
    sign, least, extra = rng.choice((1, -1)), rng.choice((0, 0, 1, 2)), rng.choice((0, 0, 1, -2))
    value = summed(lambda n: least, lambda n: n + extra, lambda n, k: sign**k * f(n, k) * s(k))
    return f"sum(({sign})^k*{factor}*{weight}, k, {least}, n + {extra})", value


def test_random_double_sums():
    outcomes = []
    for seed in range(7):
        try:
            outcomes.append(check(*random_double_sum(seed), length=14))
        except UnsupportedInputError:
            outcomes.append("refused")
    assert outcomes.count("refused") <= 2


def test_random_weighted_sums():
    assert "no" in {check(*random_weighted_sum(seed), length=14) for seed in range(3)}


@pytest.mark.parametrize(
    ("summand", "term"),
    [
        ("C(n, k)*C(k, j)*x^j", lambda n, k, j: comb(n, k) * comb(k, j) * X**j),
        ("C(n, k)*C(n - k, j)", lambda n, k, j: comb(n, k) * comb(n - k, j)),
        ("C(n, j)*C(k, j)", lambda n, k, j: comb(n, j) * comb(k, j)),
        ("C(n, j)*C(j, k)", lambda n, k, j: comb(n, j) * comb(j, k)),
        ("C(n, j)*C(n, k)*abs(j - k)", lambda n, k, j: comb(n, j) * comb(n, k) * abs(j - k)),
        ("C(n, j + k)", lambda n, k, j: comb(n, j + k)),
    ],
)
def test_sums_over_a_square(summand, term):
    def value(n):
        return sum(term(n, k, j) for k in range(n + 1) for j in range(n + 1))

    assert check(f"sum(sum({summand}, j, 0, n), k, 0, n)", value, length=10) == "formula"


@pytest.mark.parametrize("least", [0, 1, 4])
def test_a_weight_is_not_needed_before_the_range(least):
    def term(n, k):
        return Fraction((k - 3) * derangements(k - least), factorial(n - k))

    value = summed(lambda n: least, lambda n: n, term)
    check(f"sum((k - 3)*subfactorial(k - {least})/(n - k)!, k, {least}, n)", value, length=14)


@pytest.mark.parametrize(
    ("factor", "term"),
    [
        ("kronecker(k, 3)", lambda k: (0, 1, -1)[k % 3]),
        ("bitand(k, 2)", lambda k: k & 2),
        ("([x^k] 1/(1 - 2*x))", lambda k: 2**k),
    ],
)
def test_factors_that_only_the_reader_knows(factor, term):
    value = summed(lambda n: 0, lambda n: n, lambda n, k: comb(n, k) * term(k))
    assert check(f"sum(binomial(n, k)*{factor}, k, 0, n)", value) == "formula"


def test_the_other_order():
    def value(n):
        terms = ((k, j) for k in range(n + 1) for j in range(1, k + 1))
        return sum((-1) ** k * comb(n, k) * harmonic(j) / j for k, j in terms)

    assert check("sum((-1)^k*C(n, k)*sum(H(j)/j, j, 1, k), k, 0, n)", value) == "formula"


def test_strehl():
    left = "sum(sum(binomial(n, k)*binomial(n + k, k)*binomial(k, j)^3, j, 0, k), k, 0, n)"
    assert not hts(left + " - sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)")


@pytest.mark.parametrize(
    ("function", "term"),
    [
        ("psi(k + 1) - psi(1)", harmonic),
        ("psi(1, k + 2) - psi(1, 1)", lambda k: -harmonic(k + 1, 2)),
        ("zeta(3) - zeta(3, k + 1)", lambda k: harmonic(k, 3)),
    ],
)
def test_relatives_of_harmonic_numbers(function, term):
    def value(n):
        return sum((-1) ** k * comb(n, k) * term(k) for k in range(n + 1))

    check(f"sum((-1)^k*binomial(n, k)*({function}), k, 0, n)", value, length=10)


def test_a_difference_of_harmonic_numbers_is_solved_first():
    found = hts("(harmonic_number(n + 2, 2) - harmonic_number(n, 2))^4*floor(n/3)")
    wanted = [(harmonic(n + 2, 2) - harmonic(n, 2)) ** 4 * (n // 3) for n in range(12)]
    assert [fraction(v) for v in found[:12]] == wanted


@pytest.mark.parametrize(
    ("summand", "term"),
    [("H(k)", harmonic), ("subfactorial(k)", derangements), ("k*k!", lambda k: k * factorial(k))],
)
def test_steep_bounds(summand, term):
    value = summed(lambda n: 2 * n + 1, lambda n: 3 * n - 4, lambda n, k: term(k))
    check(f"sum({summand}, k, 2*n + 1, 3*n - 4)", value, length=14)


@pytest.mark.parametrize(
    ("low", "inner", "term"),
    [
        (0, "C(n, j)*C(k, j), j, 0, n", lambda n, k: comb(n + k, k)),
        (2, "C(k, j)*n^2, j, 0, k", lambda n, k: n**2 * 2**k),
        (0, "j, j, k, n + k", lambda n, k: sum(range(k, n + k + 1))),
    ],
)
def test_an_infinite_sum_over_an_inner_sum(low, inner, term):
    found = hts(f"Sum_{{k>={low}}} sum({inner})/5^k")
    for n in range(6):
        assert float(found[n]) == pytest.approx(sum(term(n, k) / 5**k for k in range(low, 80)))
