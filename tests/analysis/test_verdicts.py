"""``decide`` against brute force, and against mpmath where the index is out of reach."""

from fractions import Fraction
from functools import cache
from math import prod
from random import Random

import pytest
from inequalities import TERMS, disagreement, planted
from sage.all import dumps, factorial, latex, loads, var
from truth import MP

from sage_hts import InvalidInputError, UnsupportedInputError, decide, hts
from sage_hts.analysis.oscillation import first_hit


def outcome(*statement, **options):
    verdict = decide(*statement, **options)
    assert bool(verdict) == (verdict.counterexample is None)
    return verdict.counterexample, verdict.holds_from


@pytest.mark.parametrize("seed", range(3))
def test_planted_counterexamples_agree_with_brute_force(seed):
    source = Random(seed)
    for _ in range(20):
        text, holds = planted(source, 160)
        try:
            verdict = decide(text, start=0)
        except UnsupportedInputError:
            assert "!=" in text and "root_sum" in text and all(map(holds, range(300)))
        else:
            assert disagreement(verdict, holds, 300) is None, text


def wallis(n):
    return MP.pi * MP.exp(2 * MP.loggamma(2 * n + 1) - 4 * MP.loggamma(n + 1) - n * MP.log(16))


@pytest.mark.parametrize(
    "text, holds",
    [
        ("n! <= (10^9)^n", lambda n: MP.loggamma(n + 1) <= n * MP.log(10**9)),
        ("(1 + 1/10^9)^n < 2", lambda n: (1 + MP.mpf(10) ** -9) ** n < 2),
        ("(1 + 1/10^40)^n < 2", lambda n: (1 + MP.mpf(10) ** -40) ** n < 2),
        ("(10^9 - n)*2^n >= 0", lambda n: n <= 10**9),
        ("(10^9 - n)*2^n + 1 > 0", lambda n: n <= 10**9),
        ("binomial(2*n, n)*10^6 > 4^n", lambda n: wallis(n) * 10**12 > MP.pi),
        (
            "pi*(n + 1/4 + 1/10^9)*binomial(2*n, n)^2 < 16^n",
            lambda n: (n + MP.mpf(1) / 4 + MP.mpf(10) ** -9) * wallis(n) < 1,
        ),
    ],
)
def test_a_counterexample_far_out_is_where_the_truth_changes(text, holds):
    first, end = outcome(text)
    assert first > 10**7 and end is None
    assert holds(int(first) - 1) and not holds(int(first))


@pytest.mark.parametrize("digits", [5, 7, 18])
def test_a_wave_that_barely_reaches(digits):
    angle, gap = MP.atan2(4, 3), MP.mpf(10) ** -digits
    first, end = outcome(f"(2 - 2/10^{digits})*5^n > (3 + 4*I)^n + (3 - 4*I)^n", start=1)
    # The first n that is near a whole turn is the denominator of a convergent.
    x, before, n = angle / (2 * MP.pi), 0, 1
    while MP.cos(n * angle) < 1 - gap:
        x = 1 / MP.frac(x)
        before, n = n, int(x) * n + before
    assert (first, end) == (n, None)


@pytest.mark.parametrize("size", [10**4, -(10**4) - 1])
def test_products_whose_series_sets_in_late(size):
    @cache
    def term(n):
        return term(n - 1) * (1 + MP.mpf(size) / n**2) if n else MP.one

    bound = MP.nstr([*map(term, range(901))][-1], 9)
    verdict = decide(f"product(1 + ({size})/k^2, k, 1, n) < {Fraction(bound)}")
    assert disagreement(verdict, lambda n: term(n) < MP.mpf(bound), 2000) is None


@pytest.mark.parametrize(
    "text",
    [
        "product(k^2 + 10^40, k, 1, n)",
        "product(k + 10^5*pi, k, 1, n)",
        "product(k^2 + 10^10, k, 1, n) - product(k^2 + 10^9, k, 1, n)",
        "product(k + 10^5*sqrt(2), k, 1, n) - n!",
        "pochhammer(1/2 + 1/10^20, n) - pochhammer(1/2, n)",
        "(1 + sqrt(2))^(60*n) - (sqrt(2) - 1)^(60*n)",
        "(pi - 3141592653589793238462643383279/10^30)^n",
        "n^2 + 10^2000",
    ],
)
def test_terms_that_are_plainly_positive_are_their_absolute_values(text):
    assert hts(f"abs({text})") == hts(text)


@pytest.mark.parametrize("seed", range(12))
def test_products_with_large_constants_agree_with_brute_force(seed):
    source = Random(seed)
    large, small = 10 ** source.randint(8, 14) + 1, source.randint(1, 10**6)
    root, base, sign = source.randint(0, 60), source.choice([1, -1]), source.choice([1, -1])
    size = 10 ** source.randint(0, 150)
    text = (
        f"({sign})*(n - {root})*product(k^2 + {large}, k, 1, n) >= "
        f"{size}*({base})^n*product(k^2 + {small}, k, 1, n)"
    )

    def holds(n):
        one, two = (prod(k * k + c for k in range(1, n + 1)) for c in (large, small))
        return sign * (n - root) * one >= size * base**n * two

    assert disagreement(decide(text), holds, 150) is None, text


def test_a_coefficient_that_may_be_zero_proves_no_divergence():
    with pytest.raises(UnsupportedInputError, match="cannot tell"):
        hts("(arctan(1/2) + arctan(1/3) - pi/4)*n + I").limit()


def test_first_hit_is_the_least():
    source = Random(1)
    for _ in range(2000):
        modulus = source.randint(1, 200)
        start, step, width = (source.randrange(n) for n in (500, 500, modulus // 8 + 1))
        hits = (t for t in range(modulus) if (start + t * step) % modulus <= width)
        assert first_hit(start, step, modulus, width) == next(hits, None)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("(n - 10^9)^4*2^n > 0", (10**9, 10**9 + 1)),
        ("n^2 - 10^9*n*chi(n, 0, 2) + 1 > 0", (2, 10**9 - 1)),
        ("1/(2*n - 2*10^9 - 1) > 0", (0, 10**9 + 1)),
        ("chi(n, 10^9 - 1, 10^9) == 0", (10**9 - 1, None)),
        ("chi(n, 10^9 - 1, 10^9)*2^n < 1", (10**9 - 1, None)),
        ("(n - 10^9)*2^n*chi(n, 10^9, 10^10) == 0", (11 * 10**9, None)),
        ("fibonacci(n) != 144", (12, 13)),
        ("(1 + I)^n != 16", (8, 9)),
        # Wallis's bounds, where the leading terms cancel
        ("pi*(n + 1/4)*binomial(2*n, n)^2 < 16^n", (None, 0)),
        ("pi*(n + 1/4 + 1/(32*n))*binomial(2*n, n)^2 > 16^n", (None, 1)),
        ("4^n/sqrt(pi*(n + 1/2)) < binomial(2*n, n) < 4^n/sqrt(pi*n)", (None, 1)),
        ("binomial(2*n, n) < 4^n/sqrt(3*n + 1)", (0, 2)),
        ("product(1 + 1/k^2, k, 1, n) < sinh(pi)/pi", (None, 0)),
        ("gamma(n + 1 + I)*gamma(n + 1 - I) < n!^2", (None, 0)),
        ("catalan(n)*catalan(n + 2) > catalan(n + 1)^2", (None, 0)),
        ("fibonacci(n)^2 >= fibonacci(n - 1)*fibonacci(n + 1) for n >= 1", (2, None)),
        ("(3^n + 5)/(2^n - 1) > 9", (1, 6)),
        # Denominators and roots, which are cleared
        ("I*2^n/(I*3^n + I) > 0", (None, 0)),
        ("((3 + 2*I)^n - (3 - 2*I)^n + 3*I*4^n)/(I*2^n + I) > 0", (None, 0)),
        ("abs(sin(n)/n) <= 1", (None, 1)),
        ("(n - 3)!/(2^n + 1) > 0", (None, 3)),
        ("sqrt(n - 2)/(n*(n - 2)) < 1", (None, 3)),
        ("sqrt(n - 5)/(2^n - 4) < 1", (None, 5)),
        ("(3^n + 5)/(2^n - 1) > 9 for even n", (2, 5)),
        ("sqrt(n) < 10 for n <= 100", (100, 101)),
        ("I*sqrt(n) != 3*I", (9, 10)),
        # Stirling's series sets in late, or the base is a difference of large numbers
        ("product(k^2 + 10^10, k, 1, n) > 0", (None, 0)),
        ("product(k^2 - 10^10 - 1, k, 1, n) > 0", (1, 10**5)),
        ("(sqrt(2) - 1)^(60*n) > 0", (None, 0)),
        # Dominant roots of equal modulus
        ("3*5^n + (3 + 4*I)^n + (3 - 4*I)^n > 0", (None, 0)),
        ("2*5^n >= (3 + 4*I)^n + (3 - 4*I)^n", (None, 0)),
        ("2*5^n > (3 + 4*I)^n + (3 - 4*I)^n", (0, 1)),
        ("5 + root_sum(r^n, r, 2*r^4 - r^3 + r^2 - r + 2) > 0", (None, 0)),
        ("(2 + I)^n + (2 - I)^n != 0", (None, 0)),
        ("abs(sin(n)) <= 1", (None, 0)),
        ("sin(n - 7) != 0", (7, 8)),
        ("cos(n) + 1 + 1/(n + 1) > 0", (None, 0)),
        ("cos(n)^2 + cos(n) + 1 > 0", (None, 0)),
        ("cos(n) + cos(2*n) > -11/10", (8, None)),
        ("sin(n) + cos(sqrt(2)*n) <= 2", (None, 0)),
        # Identities
        ("sum(harmonic_number(k), k, 1, n) == (n + 1)*harmonic_number(n) - n", (None, 0)),
        ("harmonic_number(n) == n", (2, None)),
        ("(x + 1)^n = sum(binomial(n, k)*x^k, k, 0, n)", (None, 0)),
        ("sum((-1)^k*binomial(n, k), k, 0, n) == 0", (0, 1)),
        # Ranges
        ("for all n >= 5, 2^n > n^2", (None, 5)),
        ("2^k > k^2, k >= 3", (3, 5)),
        ("2^n > n^2 (n > 4)", (None, 5)),
        ("1/(n - 500) > 0 for n > 500", (None, 501)),
        ("n! > 1000^n for n >= 10^9", (None, 10**9)),
        ("(-1)^n > 0 for even n", (None, 0)),
        ("n^2 < 100 for 3 <= n <= 12", (10, 13)),
    ],
)
def test_verdicts(text, expected):
    assert outcome(text) == expected


def test_a_counterexample_is_returned_where_the_rest_is_open():
    verdict = loads(dumps(decide("cos(n) + 1 >= 1/(n + 1)^3")))
    assert verdict.counterexample == next(n for n in range(9) if MP.cos(n) + 1 < (n + 1) ** -3)
    with pytest.raises(UnsupportedInputError, match="open problem"):
        verdict.holds_from  # noqa: B018


@pytest.mark.parametrize(
    "text, error, words",
    [
        ("cos(n) + 1 >= 1/(n + 9)^9", UnsupportedInputError, "open problem"),
        ("(2 + I)^n + (2 - I)^n != 1", UnsupportedInputError, "Skolem"),
        ("x^n > 0", UnsupportedInputError, "parameter x"),
        ("n != x", UnsupportedInputError, "parameter x"),
        ("n*arctan(1/2) + n*arctan(1/3) == n*pi/4", UnsupportedInputError, "cannot tell"),
        ("I^n > 0", InvalidInputError, "not real"),
        ("1/(n - 5) > 0", InvalidInputError, "undefined at n = 5"),
        ("sqrt(5 - n) > 0", InvalidInputError, "negative under a square root at n = 6"),
        ("sqrt((n - 1)*(n - 3)*(n - 6)) > 0", InvalidInputError, "square root at n = 4"),
        ("(2^n - 3)/((2^n - 1)*(2^n - 8)) > 0", InvalidInputError, "denominator at n = 3"),
        ("(I*sqrt(n) + I)/(I*sqrt(n) + 2*I) > 0", UnsupportedInputError, "not real"),
        ("2^n > n and n! > n", InvalidInputError, "one statement"),
        ("2^n > n, n! > n", InvalidInputError, "one statement"),
        ("n!=n*(n-1)!", InvalidInputError, "ambiguous"),
        ("2^n", InvalidInputError, "a statement with"),
        ("2^n >", InvalidInputError, "the text ends where .* is expected"),
        (True, InvalidInputError, "before decide saw it"),
    ],
)
def test_refusals(text, error, words):
    with pytest.raises(error, match=words):
        decide(text)


def test_sequences_and_symbolic_relations():
    import sympy

    n, k = var("n"), sympy.Symbol("k")
    s = hts("n!")
    assert outcome(factorial(n) >= 2**n) == outcome(sympy.factorial(k) >= 2**k) == (1, 4)
    assert outcome(s, ">=", "2^n") == outcome("2^n", "<=", factorial(n)) == (1, 4)
    assert outcome(s, ">=", 2**n, start=2) == (2, 4)
    assert outcome(s, ">", "1/(n - 50)", start=51) == (None, 51)
    assert outcome(sympy.Ne(k**2, 49)) == outcome(n**2 != 49) == (7, 8)
    assert "4" in latex(decide(s, ">=", 2**n))
    with pytest.raises(TypeError, match="decide"):
        s < 2 * s  # noqa: B015


def test_abs_max_and_sign():
    for text in (
        "fibonacci(n) - n^2",
        "(-4)^n + 50*catalan(n)",
        "root_sum(r^n, r, r^3 - r - 1) - n",
    ):
        s = hts(text)
        assert abs(s)[:80] == [abs(term) for term in s[:80]]
        assert hts(f"sign({text})")[:80] == [term.sign() for term in s[:80]]
    assert abs(hts("cos(n) - 1")) == hts("1 - cos(n)")
    larger = hts("max(catalan(n), n!!)")
    assert larger[:120] == [max(TERMS["catalan(n)"](n), TERMS["n!!"](n)) for n in range(120)]
    with pytest.raises(UnsupportedInputError, match="infinitely often"):
        abs(hts("cos(n)"))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("n > 50 for n <= 40", "False at n = 0, and at n = 40, where the range ends"),
        ("n < 40 for n <= 40", "False at n = 40, where the range ends"),
        ("n > 39 for n <= 40", "False at n = 0; true for all n >= 40 in the range"),
    ],
)
def test_nothing_is_said_of_indices_past_the_range(text, expected):
    assert str(decide(text)) == str(loads(dumps(decide(text)))) == expected


@pytest.mark.parametrize("c", ["e", "exp(1/2)", "exp(I)"])
def test_the_one_zero_of_a_pair_of_waves_in_an_exponential(c):
    mirror = c.replace("I", "-I")
    z, w = f"(2 + I*{c})", f"(2 - I*{mirror})"
    verdict = decide(f"I*({z}^n*{w}^3 - {w}^n*{z}^3) != 0")
    assert (verdict.counterexample, verdict.holds_from) == (3, 4)
