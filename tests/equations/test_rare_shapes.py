"""Less usual equations, against terms that are unrolled by hand."""

from fractions import Fraction
from random import Random

import pytest
from sage.all import QQ, fibonacci

from sage_hts import InvalidInputError, closed_form, sequence

COUNT = 12
WEIGHTS = {
    "(n + k)^2": lambda n, k: (n + k) ** 2,
    "(n + 2*k)*(-1)^(n - k)": lambda n, k: (n + 2 * k) * (-1) ** (n - k),
    "1/((n + 1)*(k + 1))": lambda n, k: Fraction(1, (n + 1) * (k + 1)),
}


def rationals(terms):
    return [QQ((x.numerator, x.denominator)) for x in map(Fraction, terms)]


@pytest.mark.parametrize("weight", WEIGHTS)
def test_weights_over_the_earlier_terms(weight):
    terms = [1]
    for n in range(1, COUNT):
        terms.append(sum(WEIGHTS[weight](n, k) * a + k for k, a in enumerate(terms)))
    text = f"a(n) = sum({weight}*a(k) + k, k, 0, n - 1), a(0) = 1"
    assert sequence(text)[:COUNT] == rationals(terms)


@pytest.mark.parametrize("seed", range(4))
def test_a_rational_recurrence_is_run_back_to_its_range(seed):
    source = Random(seed)
    p, q, r, first = (source.randint(1, 4) for _ in range(4))
    terms = [Fraction(first)]
    for _ in range(COUNT - 1):
        terms.append((p * terms[-1] + q) / (r * terms[-1] + 17))
    text = f"a(n+1) = ({p}*a(n) + {q})/({r}*a(n) + 17) for n >= 0, a(3) = {terms[3]}"
    assert closed_form(text)[:COUNT] == rationals(terms)


@pytest.mark.parametrize("seed", range(4))
def test_a_system_whose_equations_must_be_shifted(seed):
    source = Random(seed)
    p, q, first = (source.randint(1, 4) for _ in range(3))
    u = [first]
    for n in range(COUNT + 1):
        u.append(p * u[-1] + n)
    # The first equation names the latest u, but only the second one determines it.
    text = f"v(n) = u(n+2) - {q}*u(n), u(n+1) = {p}*u(n) + n, u(0) = {first}"
    assert sequence(text, unknown="v")[:COUNT] == [u[n + 2] - q * u[n] for n in range(COUNT)]


def test_a_convolution_with_a_right_side():
    terms = [1]
    for n in range(1, COUNT):
        terms.append(sum(a * b for a, b in zip(terms, terms[::-1])) + 2**n)
    assert sequence("a(n) = sum(a(k)*a(n-1-k), k, 0, n-1) + 2^n, a(0) = 1")[:COUNT] == terms


def test_arithmetic_on_a_quotient():
    quotient = closed_form("a(n+1) = 1 + 1/a(n), a(0) = 1")
    terms = [fibonacci(n + 2) / fibonacci(n + 1) for n in range(2 * COUNT)]
    assert (2 - quotient)[:COUNT] == [2 - a for a in terms[:COUNT]]
    assert (3 / -(quotient**2))[:COUNT] == [-3 / a**2 for a in terms[:COUNT]]
    assert quotient.subsequence(2, 1)[:COUNT] == terms[1::2]
    assert quotient.shift(-2)[:COUNT] == [0, 0, *terms[: COUNT - 2]]
    assert quotient.shift(1) == 1 + 1 / quotient != quotient
    with pytest.raises(InvalidInputError, match="both the index and a parameter"):
        closed_form(quotient * "k", index="k")
