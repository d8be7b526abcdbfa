"""generating_function: its value against partial sums, and the way back through gf_to_hts."""

import random

import pytest
from sage.all import QQ, SR, ComplexField, chebyshev_T, cos, cosh, exp, factorial, log, sin, sqrt
from truth import number, text_value

from sage_hts import InvalidInputError, UnsupportedInputError, gf_to_hts, hts, sequence

z, x = SR.var("z x")
POINT, NUMBERS = QQ((1, 64)), ComplexField(200)

# With whether the ordinary series converges.
TERMS = {
    "0": True,
    "fibonacci(n) + [n = 3]": True,
    "(n mod 7) + (n mod 3)*2^n": True,
    "n*sin(n*pi/3)": True,
    "2^(n/2)*sin(n*pi/4)/(n + 2)": True,
    "root_sum(n*r^n, r, r^3 - r - 1)": True,
    "binomial(n, floor(n/2))": True,
    "n^2*catalan(n + 2)": True,
    "binomial(2n, n)/(2n + 1)": True,
    "(-1)^n*binomial(2n, n)/(2n + 1)": True,
    "(-2)^n/(2n + 5)": True,
    "(n^3 + 1)/(n^2*(n + 3))": True,
    "1/((n + 1)*(n + 200))": True,
    "1/(n^2 + 1)^2": True,
    "1/(n^3 + n + 1)": True,
    "n/(2n + 3)!": True,
    "(-1)^n/((2n)!*(n + 1)*(n + 2))": True,
    "(-3)^n*(n + 5)/(n!*(n + 2)!)": True,
    "binomial(3n, n)/(2n - 7)": True,
    "cos(n)": True,
    "(1 - sqrt(3))^n/(2n + 1)": True,
    "floor(n/13)": True,
    "fibonacci(n)*n!": False,
    "binomial(n - 1, 5)*n!": False,
    "n!!": False,
    "gamma(n + 1/3)*I^n": False,
    "n!/(n^2 + 2)": False,
    "n!/((n^5 + n + 3)*(2n + 1))": False,
    "gamma(n + I) + gamma(n - I)": False,
}


def check(s, exponential, converges):
    function = s.generating_function(z, exponential)
    assert gf_to_hts(function, z, exponential=exponential) == s
    if converges:
        weights = (POINT**n / (factorial(n) if exponential else 1) for n in range(40))
        expected = sum(NUMBERS(c.n(200)) * w for c, w in zip(s[:40], weights))
        assert abs(NUMBERS(function.subs({z: POINT}).n(200)) - expected) < 1e-30


@pytest.mark.parametrize("term", TERMS)
def test_both_kinds(term):
    check(hts(term), False, TERMS[term])
    check(hts(term), True, True)


@pytest.mark.parametrize("seed", range(20))
def test_random_sequences(seed):
    rng = random.Random(seed)
    kernels = ["1", "(-2)^n", "lucas(n)", "1/n!", "catalan(n)", "1/(2n + 1)!", "1/floor(n/2)!"]
    factors = ["1", "n", "(n - 2)^2", "1/(n + 1)", "1/(2n - 3)", "n/(n + 3)^2", "1/(n^2 + 1)"]
    masks = ["1", "1", "chi(n, 1, 2)", "chi(n, 0, 3)", "cos(n*pi/2)", "[n > 2]"]
    summands = ["*".join(map(rng.choice, (kernels, factors, masks))) for _ in range(2)]
    check(hts(" + ".join(summands)), bool(seed % 2), True)


@pytest.mark.parametrize(
    "term",
    [
        "chebyshev_T(n, x)",
        "binomial(x, n)*(n + 1)",
        "x^n/(n + y)",
        "root_sum(r^n, r, r^3 - x*r - 1)",
        "n!/(n^3 + x)",
        "product(k^3 + 2, k, 0, n)",
    ],
)
def test_parameters_and_roots(term):
    check(hts(term), False, False)
    check(hts(term), True, False)


@pytest.mark.parametrize(
    "term",
    [
        "(x - 1)^n*binomial(n, floor(n/2))",
        "(x - 1)^(2*n)/(2*n + 1)",
        "(x - 1)^n*sin(n*pi/2)",
        "1/(n^2 + 2*(x - 1)^2)",
        "cos(x*n)/(2*n + 1)",
    ],
)
@pytest.mark.parametrize("exponential", [False, True])
def test_either_square_root_will_do(term, exponential):
    function = hts(term).generating_function(z, exponential)
    for point in (QQ((1, 3)), QQ(4)):
        weights = (POINT**k / (factorial(k) if exponential else 1) for k in range(40))
        expected = sum(text_value(term, n=k, x=point) * number(w) for k, w in enumerate(weights))
        assert abs(number(function.subs({z: POINT, x: point})) - expected) < 1e-25


def test_opposite_exponents_with_a_parameter_are_joined():
    assert hts("(x - 1)^n*chi(n, 0, 2)").generating_function(z, True).operator() == cosh


@pytest.mark.parametrize("bottom", ["n + 1", "(n + 1)*(n + 2)^2", "2*n + 1"])
def test_partial_fractions_over_a_root_with_a_parameter(bottom):
    function = hts(f"chebyshev_T(n, x)/({bottom})").generating_function(z)
    for point in (QQ((1, 3)), QQ(2)):
        weights = (POINT**k / SR(bottom).subs(n=k) for k in range(40))
        expected = sum(chebyshev_T(k, point) * w for k, w in enumerate(weights))
        assert abs(function.subs({z: POINT, x: point}).n(200) - expected.n(200)) < 1e-30


@pytest.mark.parametrize(
    ("term", "exponential", "function"),
    [
        ("chi(n, 5, 10^30)", False, z**5 / (1 - z ** (10**30))),
        ("2^n + [n = 1000]", False, z**1000 + 1 / (1 - 2 * z)),
        ("1/n", False, -log(1 - z)),
        ("binomial(2n, n)", False, 1 / sqrt(1 - 4 * z)),
        ("1/(2n)!", False, cosh(sqrt(z))),
        ("binomial(x, n)", False, (1 + z) ** x),
        ("(-1)^floor(n/2)", True, cos(z) + sin(z)),
        ("2^(n/2)*sin(n*pi/4)", True, exp(z) * sin(z)),
        ("chi(n, 0, 2)", True, cosh(z)),
    ],
)
def test_elementary_forms(term, exponential, function):
    assert (hts(term).generating_function(z, exponential) - function).is_trivial_zero()


@pytest.mark.parametrize(
    "term", ["root_sum(r^n, r, r^3 - r - 1)", "root_sum(r^n/(r + 2), r, r^5 - x*r - 1)"]
)
def test_sum_over_roots_has_a_taylor_series(term):
    s = hts(term)
    function = s.generating_function(z, exponential=True)
    assert "root_sum" in str(function)
    found = function.series(z, 7).truncate().subs({x: 3}).list(z)
    assert found == [SR(s(n)).subs({x: 3}) / factorial(n) for n in range(7)]


def test_bad_arguments():
    with pytest.raises(InvalidInputError, match="parameter"):
        hts("x^n").generating_function(x)
    with pytest.raises(InvalidInputError, match="variable"):
        hts("n").generating_function(2 * z)
    with pytest.raises(InvalidInputError, match="True or False"):
        hts("n").generating_function(z, "egf")


@pytest.mark.parametrize(
    "text, exponential",
    [
        ("n*H(n)/2^n + [n = 7]", False),
        ("(-1)^n*H(n)^2", False),
        ("H(n + 1)/(n + 1)^2", False),
        ("catalan(n)*H(n)", False),
        ("sum(binomial(n, 2*k)*catalan(k), k, 0, n)", False),
        ("laguerre(n, 3)", False),
        ("subfactorial(n)", True),
    ],
)
def test_functions_of_sequences_without_a_normal_form(text, exponential):
    s, point = sequence(text), QQ((1, 100))
    total = sum(s(n) * point**n / (factorial(n) if exponential else 1) for n in range(40))
    assert abs(s.generating_function(z, exponential).subs(z=point).n(150) - total) < 1e-35


def test_a_function_that_is_not_found_points_to_its_equation():
    with pytest.raises(UnsupportedInputError, match="differential_equation"):
        sequence("sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)").generating_function(z)


@pytest.mark.parametrize(
    "function",
    [
        cos(z**2),
        z * sin(z**3) + cosh(2 * z**3),
        (sin(z**2) - z**2 * cos(z**2)) / z**5,
        (1 + z) * cosh(z ** QQ((3, 2))),
        exp(z**2) * sin(z**2),
        z * cos(2 ** QQ((1, 4)) * z**2),
    ],
)
def test_waves_in_a_power_of_the_variable_come_back(function):
    found = gf_to_hts(function).generating_function(z)
    assert "hypergeometric" not in str(found)
    assert abs((found - function).subs(z=QQ((1, 3))).n(150)) < 1e-35
