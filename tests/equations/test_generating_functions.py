"""Equations for generating functions, compared with iteration in plain power series."""

from random import Random

import pytest
from sage.all import QQ, PowerSeriesRing, factorial

from sage_hts import InvalidInputError, UnsupportedInputError, closed_form, sequence

COUNT = 16
x = PowerSeriesRing(QQ, "x", default_prec=COUNT + 2).gen()


def fixed_point(step, series=0 * x):
    for _ in range(COUNT + 2):
        series = step(series.add_bigoh(COUNT + 2))
    return series


def check(text, series, is_exponential=False):
    wanted = [series[n] * factorial(n * is_exponential) for n in range(COUNT)]
    assert sequence(("E.g.f.: " if is_exponential else "G.f.: ") + text)[:COUNT] == wanted, text


def polynomial(random, degree):
    return sum(random.randint(-2, 2) * x**i for i in range(degree + 1))


@pytest.mark.parametrize("seed", range(8))
def test_algebraic_equations(seed):
    random = Random(seed)
    head, weights = polynomial(random, 1), [x * polynomial(random, 1) for _ in range(3)]
    series = fixed_point(lambda a: head + sum(w * a**i for i, w in enumerate(weights, 1)))
    right = f"{head} + " + " + ".join(f"({w})*A(x)^{i}" for i, w in enumerate(weights, 1))
    check(f"A(x) = {right}, A(0) = {head[0]}", series)


@pytest.mark.parametrize("seed", range(4))
def test_series_reversion(seed):
    random = Random(seed)
    top, bottom = x + x**2 * polynomial(random, 1), 1 + x * polynomial(random, 0)
    inverse = (top / bottom).add_bigoh(COUNT + 2).reverse()
    check(f"(1/x)*Series_Reversion(({top})/({bottom}))", inverse / x)


@pytest.mark.parametrize("seed", range(8))
def test_differential_equations(seed):
    random = Random(seed)
    lead, p, q = 1 + x * polynomial(random, 0), polynomial(random, 1), polynomial(random, 1)
    label, rest = random.choice([("0", 0), ("exp(x)", x.exp()), ("1/(1 - x)", 1 / (1 - x))])
    a, b = random.randint(-2, 2), random.randint(1, 2)
    series = fixed_point(
        lambda y: a + b * x + ((p * y.derivative() + q * y + rest) / lead).integral().integral()
    )
    text = f"({lead})*y''(x) = ({p})*y'(x) + ({q})*y(x) + {label}, y(0) = {a}, y'(0) = {b}"
    check(text, series, seed % 2 == 0)


@pytest.mark.parametrize("seed", range(4))
def test_convolutions_of_three_terms(seed):
    random = Random(seed)
    low, gap, c = random.randint(0, 1), random.randint(1, 2), random.choice([-1, 1, 2])
    a = [QQ(random.randint(1, 2))]
    for n in range(1, COUNT):
        pairs = ((i, j) for i in range(low, n - gap + 1) for j in range(n - gap - i + 1))
        a.append(a[-1] + c * sum(a[i] * a[j] * a[n - gap - i - j] for i, j in pairs))
    total = f"Sum_{{i={low}..n-{gap}}} Sum_{{j=0..n-{gap}-i}} a(i)*a(j)*a(n-{gap}-i-j)"
    assert sequence(f"a(n) = a(n-1) + ({c})*{total}, a(0) = {a[0]}")[:COUNT] == a


def test_radicals_and_functions_of_the_solution():
    check("A(x) = 1 + x*A(x)^(3/2)", fixed_point(lambda a: 1 + x * a * a.sqrt(), 1 + 0 * x))
    check("exp(g - 1) where g = 1 + x*g^2", (fixed_point(lambda g: 1 + x * g**2) - 1).exp(), True)
    check("A(x) = (1 + 9*x*A(x))^(1/3)", fixed_point(lambda a: (1 + 9 * x * a).nth_root(3)))
    check("A(x - x^2) = x^2", fixed_point(lambda b: x + b**2) ** 2)
    check("A(x)^2 = x^2 + x^3, A'(0) = -1", -x * (1 + x).sqrt())


def test_a_differential_equation_without_conditions():
    assert len(closed_form("G.f.: y''(x) = x*y(x)").constants()) == 2


@pytest.mark.parametrize(
    "text, error, words",
    [
        ("A(x)^2 = 1 + x", InvalidInputError, r"1 \+ x/2 .* and -1 - x/2"),
        ("A(x)^2 = 2 + x", InvalidInputError, "several"),
        ("A(x)^2 = x", InvalidInputError, "no power series"),
        ("A(x)^(1/2) = x - 1", InvalidInputError, "no power series"),
        ("A(x) = 1 + x*A(x)^2, a(20) = 6", InvalidInputError, "no power series"),
        ("x*y'(x) = y(x), y(0) = 1", InvalidInputError, "no power series"),
        ("2*x*y'(x) = y(x)", InvalidInputError, "but 0"),
        ("y'(x) = y(x), y(1) = 1", UnsupportedInputError, "at 0"),
        ("A'(x) = A(x)^2, A(0) = 1", UnsupportedInputError, "neither algebraic"),
        ("1/(1 - x), a(3) = 2", InvalidInputError, "index 3"),
    ],
)
def test_refusals(text, error, words):
    with pytest.raises(error, match=words):
        sequence(f"G.f.: {text}")
