"""Short writings have the terms that Sage computes, and the size that a person's have."""

from random import Random

import pytest
from short_cases import formula

from sage_hts import closed_form, hts
from sage_hts.writing.cost import size
from sage_hts.writing.normal.general_term import general_text
from sage_hts.writing.short import shortest

# What a person would write, and so what must come back from its normal form.
AS_WRITTEN = """
    2*binomial(n, 3); binomial(2*n + 5, 5); (n + 1)^5 - n^5; n*(n + 1); 1/((n + 1)*(n + 2))
    (10^(n + 1) - 1)/9; (10^(n + 1) + 17)^2/81; (2^(n + 1) - 1)/(n + 1); 9*(10^(44*n) - 1)/89
    2*floor(n/5); floor(n^2/4); ceil(n^2/8); round((n + 3)^2/12); round(3^n/5); floor(n/2)^2
    floor(n/2) + floor(n/3) + floor(n/5); n*floor(n^2/3); binomial(floor(n/2) + 3, 3)
    mod(n, 5); n*mod(n, 3); mod(2^n, 7); gcd(n, 12); n/gcd(n, 4)
    (-1)^floor(n/2)*n; 2^floor(2*n/3); 2^ceil(n/2)*factorial(n); x^floor(n/2)
    catalan(n) - n; n*catalan(n)^2; binomial(n, floor(n/2)); (n + 1)*binomial(2*n - 1, n)
    factorial(n)/factorial(floor(2*n/3)); multifactorial(n, 3); multifactorial(3*n + 1, 3)
    factorial(n) + multifactorial(n, 2); (4^n - 1)*binomial(2*n, n)/2
    fibonacci(2*n) - n - 1; lucas(n) + (-1)^n; (-1)^n*fibonacci(2*n + 1); 2^n*fibonacci(n); pell(n)
    fibonacci(n)*fibonacci(n + 1)*fibonacci(n + 2)/2; 2*fibonacci(n)^2 - 1; fibonacci(floor(n/2))
    (n*lucas(n) - fibonacci(n))/5; C0*fibonacci(n) + C1*fibonacci(n + 1)
    chebyshev_T(n, x); chebyshev_U(n, 2); cos(2*n*pi/5); (2^n + 2*cos(n*pi/3))/3; sinh(n*x)
    2^(n/2)*sin(n*pi/4); sin(n*pi/2 + y)/factorial(n); sqrt(2)*floor(n/3)
    x^n*fibonacci(n); fibonacci(100*n); pi*floor(n/2) + mod(n, 3); rising_factorial(n + 1, 20)
    factorial(n + 3) - factorial(n); catalan(n + 3) - catalan(n); (factorial(n) - 1)^3
    binomial(2*n + 10, n); (n + 1)*binomial(n, floor(n/2)); floor(n/4)^2; mod(n, 6)*lucas(3*n)
    max(n, 3); abs(n - 5); kronecker_delta(n, 3); floor(100/(n + 1))
    floor(n^2/3) + floor(n^2/5); 3*floor(n^2/7) + mod(n, 4); floor(n^2/7) - floor(n^2/5)
    binomial(n, k); 2^n*binomial(n + 1, k); binomial(n + a, b)
    multifactorial(2*floor(n/2) - 1, 2)^2
"""


@pytest.mark.parametrize(
    "text", [text.strip() for line in AS_WRITTEN.strip().splitlines() for text in line.split(";")]
)
def test_the_written_formula_comes_back(text):
    assert str(hts(text, "n").closed_form()) == text


@pytest.mark.parametrize("mixed", [False, True])
def test_random_formulas(mixed):
    ours = theirs = 0
    for seed in range(7 if mixed else 21):
        text, value = formula(seed, mixed)
        s = hts(text)
        found = s.closed_form()
        assert found[:20] == [value(n) for n in range(20)], text
        assert hts(str(found), "n") == s, text
        assert size(str(found)) <= size(str(s)), text
        ours, theirs = ours + size(str(found)), theirs + size(text)
    assert ours < (1.8 if mixed else 1.1) * theirs


@pytest.mark.parametrize(
    "one, two",
    [
        ("floor(n/2)*ceil(n/2) + 2^n", "2^n + (2*n^2 - 1)/8 + cos(n*pi)/8"),
        ("n!! + fibonacci(n)", "(lucas(n - 1) + lucas(n + 1))/5 + (n + 1)!/(n + 1)!!"),
    ],
)
def test_the_text_depends_on_the_sequence_alone(one, two):
    assert str(closed_form(one)) == str(closed_form(two))


def test_an_exception_from_a_larger_field():
    s = hts("exp(-n) + floor(n/3) + sqrt(2)*[n = 25]")
    assert "floor(n/3)" in str(s.closed_form()) and s.closed_form()[20:30] == s[20:30]


def test_the_terms_before_the_start_are_left_out():
    def written(text, start):
        return general_text(shortest(hts(text)._as_sequence(), "n", start))

    assert written("2^n", 3) == "2^n for n >= 3"
    assert written("2^n + [n = 2]", 2) == "2^n for n >= 3, a(2) = 5"
    assert written("floor(n/3)", 2) == "floor(n/3)"
    assert written("floor(n/3) + [n = 40]", 0) == "floor(n/3) except a(40) = 14"


def test_a_wave_too_small_for_a_float():
    assert str(closed_form("cos(n*pi/5)/10^400")) == f"cos(n*pi/5)/{10**400}"


def test_random_sums_of_floors_of_powers():
    source, ours, theirs = Random(1), 0, 0
    for _ in range(12):
        moduli = source.sample([3, 4, 5, 7, 11], 2)
        parts = [(source.choice([1, -1, 2]), source.choice([2, 3]), m) for m in moduli]
        text = " + ".join(f"({c})*floor(n^{d}/{m})" for c, d, m in parts)
        found = closed_form(text)
        assert found[:80] == [sum(c * (n**d // m) for c, d, m in parts) for n in range(80)]
        ours, theirs = ours + size(str(found)), theirs + size(text)
    assert ours < 1.2 * theirs


def test_two_multifactorials_are_told_apart():
    text = "multifactorial(n + 1, 2) + multifactorial(n, 2)"
    assert str(closed_form(text)) == text
