"""Definite integrals, against mpmath's quadrature."""

from random import Random

import mpmath
import pytest
from sage.all import SR

from sage_hts import InvalidInputError, UnsupportedInputError, closed_form, decide, hts, sequence

NAMES = {**vars(mpmath), "abs": abs, "max": max, "oo": mpmath.inf, "arctan": mpmath.atan}


def assert_matches(body, *points, places=(0, 1, 2, 3, 6, 11)):
    """The points are the bounds, with the corners of the integrand between them."""
    s = sequence(f"integral({body}, x, {points[0]}, {points[-1]})")
    code = compile(body.replace("^", "**"), "integrand", "eval")
    for n in places:
        ends = [eval(str(p), NAMES, {"n": n}) for p in points]
        truth = mpmath.quad(lambda x, n=n: eval(code, NAMES, {"x": x, "n": n}), ends)
        assert mpmath.almosteq(complex(SR(s(n)).n(200)), truth, 1e-6, 1e-6), (body, points, n)


def fourier(random):
    factor = random.choice(["1", "x", "(x^2 - 3)", "abs(x)", "max(x, 0)", "exp(-x)"])
    wave = random.choice(["1", "1", "sin(x)", "cos(2*x)", "sin(x/2)"])
    mode = random.choice(["cos(n*x)", "sin(n*x)", "cos((n - 2)*x)", "sin((2*n + 1)*x/2)"])
    return f"{factor}*{wave}*{mode}", random.choice(["-pi", "0"]), 0, random.choice(["pi", "2*pi"])


def moment(random):
    power = random.choice(["x^n", "x^(2*n + 1)", "(1 - x)^n", "(2*x - 1)^n"])
    weight = random.choice(["exp(-2*x)", "1/(1 + x)", "log(x)", "sqrt(1 - x)", "1/(1 + x^2)"])
    return f"{power}*{weight}", *random.choice([(0, 1), (1, 0)])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("draw", [fourier, moment])
def test_random_integrals(draw, seed):
    assert_matches(*draw(Random(seed)))


@pytest.mark.parametrize(
    "case",
    [
        ("tan(x)^n", 0, "pi/4"),
        ("x*sin(x)^n", 0, "pi"),
        ("abs(cos(x))^n", 0, "pi/2", "pi"),
        ("sin(n*x)/sin(x)", 0, 1, "pi"),
        ("cos(n*x)/(2 + cos(x))", 0, "pi"),
        ("(1 - x^n)/(1 - x)", 0, 1),
        ("x^n*exp(-x^2)", "-oo", 0, 1),
        ("sqrt(x)/(1 + x)^(n + 2)", 0, 1, "oo"),
        ("log(x)^n", 1, "e"),
        ("x*exp(-(n + 1)*x)*sin(x)", 0, 5, "oo"),
        ("x^2*exp(-x)", "n", "oo"),
    ],
    ids=str,
)
def test_each_kind(case):
    assert_matches(*case)


def test_the_terms_begin_where_the_integral_converges():
    assert str(closed_form("integral(x^(n - 3), x, 0, 1)")) == "1/(n - 2) for n >= 3"
    assert str(closed_form("integral(x*exp(-(n - 1)*x), x, 0, oo)")) == "1/(n - 1)^2 for n >= 2"
    with pytest.raises(InvalidInputError, match="undefined at n = 0"):
        hts("integral(1/(1 + x^2)^n, x, 0, oo)", start=0)


def test_convergence_is_a_condition_on_parameters():
    f = closed_form("integral(x^n*exp(-a*x), x, 0, oo)")
    assert f.subs(a=2)(3) == SR("3/8")
    with pytest.raises(InvalidInputError, match="a > 0"):
        f.subs(a=-1)


def test_an_integral_stands_in_any_formula():
    assert decide("integral((1 - x^n)/(1 - x), x, 0, 1) == harmonic_number(n)")
    assert hts("integral(x^n*exp(-x), x, 0, oo)/n! + integral(1/(1 + x^2), x, -oo, oo)/pi") == 2


@pytest.mark.parametrize(
    "text",
    """x^n, x, 1, oo; x^n/(2*x - 1), x, 0, 1; tan(x)^n, x, 0, pi; 1/x^2, x, -1, 1; x^n, x, 0, I;
    x^n*sin(x), x, 0, oo; cos(n*x), x, 0, oo; abs(sin(n*x)), x, 0, pi; x^n*exp(x^3), x, 0, 1;
    cos(n*x)/cos(x), x, 0, pi; x^n*exp(x), x, 0, oo; x^(n^2), x, 0, 1; (x + n)^n, x, 0, 1""".split(
        ";"
    ),
)
def test_refusals(text):
    with pytest.raises((InvalidInputError, UnsupportedInputError)):
        hts(f"integral({text})")


@pytest.mark.parametrize(
    "body",
    [
        "sqrt(-1 + sqrt(-1)*x)",
        "(-1 + log(-1)*x)^(n + 1/3)",
        "((-2)^x)^(1/3)",
        "log(-1 + sqrt(-1)*x)",
        "arctan(I*x)",
    ],
)
def test_an_integrand_that_crosses_a_branch_cut_is_refused(body):
    with pytest.raises(UnsupportedInputError, match="complex function"):
        sequence(f"integral(a*{body}, x, -1, 3)", index="n")


def test_a_constant_integral_is_said_to_diverge():
    with pytest.raises(InvalidInputError, match="diverges"):
        hts("n + integral(1/x, x, 0, 1)")
