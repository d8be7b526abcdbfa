"""Rules at the indices before their formulas hold, undefined terms, and the guard."""

from dataclasses import replace
from math import comb, factorial, prod
from random import Random

import pytest
from sage.all import QQ, ZZ
from truth import MP, check

from sage_hts import HTSError, InvalidInputError, UnsupportedInputError, holonomic_re, hts, sequence
from sage_hts.holonomic.tail import Tail
from sage_hts.syntax.function import FUNCTIONS
from sage_hts.terms.formula import Formula

FILLER = 77
INDICES = [ZZ(n) for n in range(30)]


def product(factor, low, high):
    return prod(factor(ZZ(k)) for k in range(low, high + 1))


def filled(function, n):
    """Python's errors for a zero divisor and a negative factorial stand for undefined terms."""
    try:
        return function(n)
    except (ZeroDivisionError, ValueError):
        return FILLER


DEFINED = {
    "product(k, k, 1, max(n, 3))": lambda n: factorial(max(n, 3)),
    "product(k, k, 1, min(n, 20))": lambda n: factorial(min(n, 20)),
    "product(k, k, 1, n mod 3)": lambda n: factorial(n % 3),
    "product(n, n, 1, n)": factorial,
    "sum(binomial(n, k)*(product(j, j, 1, max(k, 2)) - k!), k, 0, n)": lambda n: n + 1,
    "product(k mod 3, k, n, n + 1)": lambda n: (n % 3) * ((n + 1) % 3),
    "product(k mod 15, k, n, n + 12)": lambda n: product(lambda k: k % 15, n, n + 12),
    "product((k + 1)/k, k, n + 1, n + 50)": lambda n: (n + 51) / (n + 1),
    "product(k, k, n^2, n^2 + 2)": lambda n: product(ZZ, n * n, n * n + 2),
    "product(2*k + 1, k, -n, n)": lambda n: product(lambda k: 2 * k + 1, -n, n),
    "product(k + [n == 2], k, 1, n)": lambda n: 6 if n == 2 else factorial(n),
    "product(k + abs(n - 5), k, 1, n)": lambda n: product(lambda k: k + abs(n - 5), 1, n),
    "product((k^2 + 1)*(n + k), k, 1, n)": lambda n: product(lambda k: (k * k + 1) * (n + k), 1, n),
    "product(if(n > 3, k, k^2), k, 1, n)": lambda n: factorial(n) ** (1 if n > 3 else 2),
    "root_sum(r^n*conjugate(r), r, r^2 + 1)": lambda n: [0, 2, 0, -2][n % 4],
    "root_sum(abs(r)^n, r, r^2 - r - 6)": lambda n: 2**n + 3**n,
    "root_sum([r == n], r, r^2 - 4)": lambda n: int(n == 2),
    "root_sum(sum(r^k, k, 0, n), r, r^2 - 1)": lambda n: n + 2 - n % 2,
    "harmonic_number(n - 5/2) - harmonic_number(n - 7/2)": lambda n: 2 / (2 * n - 5),
    "psi(1, 2*n + 1/3) - zeta(2, 2*n + 4/3)": lambda n: 9 / (6 * n + 1) ** 2,
    "product(k + chi(n, 7, 1000), k, 1, n)": lambda n: factorial(n + int(n == 7)),
    "binomial(3, n)*n^n": lambda n: comb(3, n) * n**n,
    "abs((1 + I)^n)": lambda n: MP.sqrt(2) ** int(n),
    "abs((3 + 4*I)^n*(n - 3))": lambda n: 5**n * abs(n - 3),
    "[n mod 3 > 0 and 1/(n mod 3) < 1]": lambda n: int(n % 3 == 2),
    "[n mod 3 == 0 or 1/(n mod 3) < 1]": lambda n: int(n % 3 != 1),
    "sum((k mod 2)/(k mod 2), k, 0, n)": lambda n: (n + 1) // 2,
}
PARTLY_DEFINED = {
    "1/binomial(5, n)": lambda n: 1 / ZZ(comb(5, n)),
    "(5 - n)!": lambda n: factorial(5 - n),
    "(5 - n)!^((-1)^n)": lambda n: 0 if n % 2 and n > 5 else ZZ(factorial(5 - n)) ** (-1) ** n,
    "0^(4 - n)": lambda n: ZZ(0) ** (4 - n),
    "1/max(4 - n, 0)": lambda n: 1 / ZZ(max(4 - n, 0)),
    "1/kronecker_delta(n, 9)": lambda n: 1 / ZZ(n == 9),
    "n if n < 6": lambda n: n / ZZ(n < 6),
    "mod(0, n mod 2)": lambda n: 0 % (n % 2),
    "mod(chi(n, 0, 2), n - 9)": lambda n: (1 - n % 2) % (n - 9),
    "lcm(0, 1/(n mod 3))": lambda n: 0 / (n % 3),
    "harmonic_number(n)*chi(n, 1, 2)/0": lambda n: 0 / (1 - n % 2),
    "bessel_J(7/2 - n, 0)": lambda n: 0 / ZZ(n < 4),
    "subfactorial((-1)^n)/max(3 - n, 0)": lambda n: 0 / (1 - n % 2),
    "[n > 4 and 1/(n mod 2) > 0]": lambda n: int(n > 4 and 1 / (n % 2) > 0),
    "sum(1/(k - 3), k, 0, n)": lambda n: sum(1 / ZZ(k - 3) for k in range(n + 1)),
    "n + 0/0": lambda n: 0 / ZZ(0),
    "0/(n - 9)": lambda n: 0 / (n - 9),
    "(5 - n)!/(3 - n)!": lambda n: factorial(5 - n) * int(n < 4) // factorial(max(3 - n, 0)),
    "binomial(5, n)/(n - 7)": lambda n: comb(5, n) / (n - 7),
    "product(k/k, k, n mod 2, 1)": lambda n: 1 / (n % 2),
    "product(chi(n, 0, 2)/k, k, 0, n)": lambda n: 0 / (n % 2),
    "product(1/(k mod 3), k, n, n)": lambda n: 1 / (n % 3),
    "product((k - n)/(k - n), k, 1, 2*n)": lambda n: 1 / ZZ(n == 0),
}


@pytest.mark.parametrize("text", DEFINED)
def test_terms_before_and_after_the_formula_sets_in(text):
    check(hts(text), map(DEFINED[text], INDICES))


@pytest.mark.parametrize("text", PARTLY_DEFINED)
def test_only_undefined_terms_are_filled(text):
    assert hts(text, undefined=FILLER)[:30] == [filled(PARTLY_DEFINED[text], n) for n in INDICES]
    with pytest.raises(InvalidInputError, match="undefined"):
        hts(text, start=0)


def test_a_factor_that_is_not_read_is_not_filled():
    with pytest.raises(UnsupportedInputError, match="subfactorial"):
        hts("0*subfactorial(50 - n)", undefined=FILLER)


def random_bound(source):
    a, b, m = source.randint(0, 2), source.randint(0, 5), source.randint(2, 4)
    return source.choice(
        [
            (f"{a}*n + {b}", lambda n: a * n + b),
            (f"max({a}*n, {b})", lambda n: max(a * n, b)),
            (f"min(n, {b})", lambda n: min(n, b)),
            (f"abs(n - {b})", lambda n: abs(n - b)),
            (f"(n mod {m})", lambda n: n % m),
            (f"n*(n mod 2) + {b}", lambda n: n * (n % 2) + b),
            (f"floor(n/{m}) + [n == {b}]", lambda n: n // m + int(n == b)),
        ]
    )


def random_factor(source):
    b, m = source.randint(0, 6), source.randint(2, 4)
    return source.choice(
        [
            (f"k - {b}", lambda n, k: k - b),
            (f"k mod {m}", lambda n, k: k % m),
            (f"max(k, {b})", lambda n, k: max(k, b)),
            (f"k + [n == {b}]", lambda n, k: k + int(n == b)),
            (f"k*(n mod {m}) + {b}", lambda n, k: k * (n % m) + b),
            (f"k^2 + {b}*(-1)^n", lambda n, k: k * k + b * (-1) ** n),
            (f"k - abs(n - {b})", lambda n, k: k - abs(n - b)),
        ]
    )


@pytest.mark.parametrize("seed", range(80))
def test_random_products(seed):
    source = Random(seed)
    (low, f), (high, g), (body, h) = (
        random_bound(source),
        random_bound(source),
        random_factor(source),
    )
    power = source.choice([1, -1])
    s = hts(f"product(({body})^({power}), k, {low}, {high})", undefined=FILLER)

    def term(n):
        return product(lambda k: QQ(h(n, k)) ** power, f(n), g(n))

    assert s[:30] == [filled(term, n) for n in INDICES]


@pytest.mark.parametrize("call", [hts, holonomic_re])
@pytest.mark.parametrize("where", [(1, 0), (2, 1), (3, 0)])
@pytest.mark.parametrize("text", ["fibonacci(n)", "pi*fibonacci(n)", "sum(fibonacci(k), k, n, n)"])
def test_the_guard_stops_a_wrong_formula(monkeypatch, call, where, text):
    right = FUNCTIONS["fibonacci"]

    def wrong(*args):
        return right.tail(*args) + Tail(Formula.constant(1, where))

    monkeypatch.setitem(FUNCTIONS, "fibonacci", replace(right, tail=wrong))
    with pytest.raises(HTSError, match="internal check failed.*please report") as caught:
        call(text)
    assert caught.type is HTSError


@pytest.mark.parametrize("call", [hts, holonomic_re])
def test_the_guard_stops_a_wrong_no(monkeypatch, call):
    wrong = replace(FUNCTIONS["fibonacci"], tail=FUNCTIONS["harmonic_number"].tail)
    monkeypatch.setitem(FUNCTIONS, "fibonacci", wrong)
    with pytest.raises(HTSError, match="internal check failed: the recurrence"):
        call("fibonacci(n)")


@pytest.mark.parametrize("text", ["1/gamma(0)^n", "gamma(-n)^(2 - n)"])
def test_a_power_of_a_pole_is_not_filled(text):
    # The late terms are 0, since the reciprocal of Gamma is entire.
    with pytest.raises(UnsupportedInputError, match="pole of Gamma"):
        hts(text, undefined=FILLER)


@pytest.mark.parametrize("mask", ["kronecker_delta(2, 1)", "chi(k, 1, 2)", "(1 + (-1)^k)"])
def test_a_product_whose_pole_may_be_masked_is_not_filled(mask):
    with pytest.raises(UnsupportedInputError):
        hts(f"product({mask}/(n - k), k, 1, n)", undefined=FILLER)


def test_a_long_sum_beside_a_late_exception():
    s = sequence("sum(binomial(n, k)^3, k, 0, n) + kronecker_delta(n, 700)")
    for n in (699, 700, 703, 720):
        assert s[n] == sum(comb(n, k) ** 3 for k in range(n + 1)) + (n == 700)
