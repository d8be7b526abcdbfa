"""Spellings that few people use, against Python's own arithmetic."""

from math import comb, factorial

import pytest
import sympy
from sage.all import QQ, QuadraticField, UniversalCyclotomicField, oo, piecewise, var

from sage_hts import decide, hts, sequence

SPELLINGS = {
    "2*4 + 3*5 + ... + 9*11": lambda n: sum(k * (k + 2) for k in range(2, 10)),
    "1*2 + 2*3 + ... + 9*10": lambda n: sum(k * (k + 1) for k in range(10)),
    "1^2 + 3^2 + ... + 99^2": lambda n: sum(k * k for k in range(1, 100, 2)),
    "1/2 + 2/3 + ... + 5/6": lambda n: sum(QQ(k) / (k + 1) for k in range(6)),
    "1 + 3/2 + ... + 9/2": lambda n: sum(QQ(k) / 2 for k in range(2, 10)),
    "1 + 2 + ... + 2^10": lambda n: 2**11 - 1,
    "And(n > 1, n < 4) + Or[n == 1, n == 5]": lambda n: int(1 <= n < 4 or n == 5),
    r"\sum_{r^{2} - r - 2 = 0} r^{n}": lambda n: 2**n + (-1) ** n,
    "Sum_{i=0..n, j=0..i} j": lambda n: comb(n + 2, 3),
    "sum(k for k in range(n) if k > 2)": lambda n: sum(range(3, n)),
    "1 if n in {1, 3}, 0 otherwise": lambda n: int(n in (1, 3)),
    "1 if n in (1, 4), 0 otherwise": lambda n: int(1 < n < 4),
    "1 if n = 2, 3, ..., 4; 0 otherwise": lambda n: int(2 <= n <= 4),
    "a(n) = n except for n = 3, a(3) = 9": lambda n: 9 if n == 3 else n,
    "[n = 1] + n, where [] is the Iverson bracket": lambda n: n + (n == 1),
    "C(n, 2) + C(n) where C(n) = n^2": lambda n: comb(n, 2) + n * n,
    "G(n) where G(n) = Catalan numbers A000108": lambda n: comb(2 * n, n) // (n + 1),
    "ｎ＋３ + ½*2": lambda n: n + 4,
    r"S\left(n, 2\right) + H_{2}\left(n\right)": lambda n: 2**n // 2 - (n > 0) + 4 * n * n - 2,
    "A(x) = 1 + x*A(x)^2": lambda n: comb(2 * n, n) // (n + 1),
    "G.f.: A(x) = 1 + x*A^2(x)": lambda n: comb(2 * n, n) // (n + 1),
    "a(n) = b(2)*n! where b(2) = 3": lambda n: 3 * factorial(n),
    "b(n) where b(n) = 2*c(n-1), c(n) = 3*b(n-1), b(0) = 2, c(0) = 0": (
        lambda n: 2 * 6 ** (n // 2) * (1 - n % 2)
    ),
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_texts(text):
    assert sequence(text)[:7] == [*map(SPELLINGS[text], range(7))]


@pytest.mark.parametrize(
    "text, counterexample",
    [
        ("3 | n^3 - n", None),
        ("4 | n^3 - n", 2),
        ("n^2 + n is even", None),
        ("n^3 ≡ n (mod 4)", 2),
        ("n >= 1 for n >= 0 except n = 0", None),
        ("n^2 != 2 mod 3", None),
    ],
)
def test_statements(text, counterexample):
    assert decide(text).counterexample == counterexample


def test_objects():
    n, m = var("n"), sympy.Symbol("m")
    assert hts(piecewise([([0, 2], n), ((2, oo), n**2)], var=n))[:5] == [0, 1, 2, 9, 16]
    assert hts(sympy.Poly(m**2 + 1, m))[:3] == [1, 2, 5]
    a = sympy.IndexedBase("a")
    assert sequence(a[m + 1] - 2 * a[m], [1])[:4] == [1, 2, 4, 8]
    assert hts(UniversalCyclotomicField().gen(4)) == hts("I")
    assert hts(QuadraticField(2).ring_of_integers()(3)) == hts(QQ(3))
