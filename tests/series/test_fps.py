"""Series of functions, against Sage's series arithmetic and against values from mpmath."""

import pickle
from functools import partial
from random import Random

import mpmath
import pytest
import sympy
from sage.all import QQ, SR, ZZ, diff, dumps, exp, integrate, latex, loads, log, oo, sin, sqrt
from series_cases import draw

from sage_hts import (
    InvalidInputError,
    NoClosedFormError,
    UnsupportedInputError,
    fps,
    gf_to_hts,
)

z, t, a = map(SR.symbol, "zta")
M = mpmath.mp


def integral(f):
    return lambda x: M.quad(f, [0, x])


def is_zero(expression):
    return SR(expression).expand().is_trivial_zero()


@pytest.mark.parametrize("seed", range(12))
def test_random_functions(seed):
    local, at, logarithm = [("z", 0, log(z)), ("(1/z)", oo, -log(z)), ("(z - 2)", 2, log(z - 2))][
        seed % 3
    ]
    text, q, truth = draw(seed, local)
    found = fps(text, "z", at=at)
    assert "chi(" not in str(found)
    for k in range(-4, 20):
        wanted = sum(series[k] * logarithm**logs for logs, series in truth.items())
        assert is_zero(found.coefficient(QQ((k, q))) - wanted), (text, k)


@pytest.mark.parametrize(
    "text, at, truth",
    [
        ("arcsech(z)", 0, M.asech),
        ("arccsch(z)*z", 0, lambda x: M.acsch(x) * x),
        ("arccosh(z)", oo, M.acosh),
        ("arccosh(z)", 1, M.acosh),
        ("arcsinh(z)", -oo, M.asinh),
        ("log(z)", -1, M.log),
        ("z^3/(1 - z) + 1/z", -oo, lambda x: x**3 / (1 - x) + 1 / x),
        ("sqrt(sqrt(1 + z^3) - 1)", 0, lambda x: M.sqrt(M.sqrt(1 + x**3) - 1)),
        ("log(z + z^2)^2", 0, lambda x: M.log(x + x * x) ** 2),
        ("log(sqrt(z) + z)^3", 0, lambda x: M.log(M.sqrt(x) + x) ** 3),
        ("(z^2 + z^3)^a", 0, lambda x: (x**2 + x**3) ** M.mpf("0.75")),
        ("z^(sqrt(2 + 2*z)/sqrt(1 + z))*exp(z)", 0, lambda x: x ** M.sqrt(2) * M.exp(x)),
        ("sin(log(z))/(1 - z)", 0, lambda x: M.sin(M.log(x)) / (1 - x)),
        ("arctan(z)^2/z^3", 0, lambda x: M.atan(x) ** 2 / x**3),
        ("Ci(2*z) + Shi(z) + Chi(z^2)", 0, lambda x: M.ci(2 * x) + M.shi(x) + M.chi(x * x)),
        ("exp(z)*exp_integral_e1(z)", 0, lambda x: M.exp(x) * M.e1(x)),
        ("Ei(-z)", 0, lambda x: M.ei(-x)),
        ("Ei(z)", 1, M.ei),
        ("bessel_Y(-1, 2*z)", 0, lambda x: M.bessely(-1, 2 * x)),
        ("bessel_K(2, -z)", 0, lambda x: M.besselk(2, -x)),
        ("diff(z^a*log(1 + z), z)", 0, partial(M.diff, lambda s: s**0.75 * M.log1p(s))),
        ("int(log(t)^2/(1 + t), t=0..z)", 0, integral(lambda s: M.log(s) ** 2 / (1 + s))),
        ("integral(1/(1 + t^2), t, z, oo)", oo, M.acot),
        ("Integrate[Exp[t^2], {t, -z, z}]", 0, lambda x: M.sqrt(M.pi) * M.erfi(x)),
    ],
)
def test_values(text, at, truth):
    point = {"+Infinity": ZZ(400), "-Infinity": ZZ(-400)}.get(str(at)) or at + QQ((1, 400))
    found = fps(text, "z", at=at).truncate(7).subs(a=QQ((3, 4))).subs(z=point)
    with M.workdps(25):
        wanted = complex(truth(M.mpf(int(point.numerator())) / int(point.denominator())))
    assert complex(found.n(100)) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(
    "text, printed",
    [
        ("arctan(z)", "sum((-1)^n*z^(2*n + 1)/(2*n + 1), n, 0, infinity)"),
        ("exp(z) - 1 - z", "sum(z^n/factorial(n), n, 2, infinity)"),
        ("1/z^900 + z^900*exp(z)", "1/z^900 + sum(z^(n + 900)/factorial(n), n, 0, infinity)"),
        ("1/(1-z^5) + 1/(1-z^7)", "sum(z^(5*n), n, 0, infinity) + sum(z^(7*n), n, 0, infinity)"),
        ("exp(sqrt(z)) - sinh(sqrt(z)) - cosh(sqrt(z))", "0"),
        ("diff(1 + z + z^3, z)", "1 + 3*z^2"),
        ("n/(1 - z)", "sum(n*z^k, k, 0, infinity)"),
    ],
)
def test_text(text, printed):
    assert str(fps(text, "z")) == printed


@pytest.mark.parametrize(
    "text", ["arcsin(z^(1/7)) + log(1 + z^(1/3))", "arctan(z)^2 + 1/z", "arcsech(z) + sin(z)/z^3"]
)
def test_summands_and_pickles(text):
    found = fps(text)
    total = 0
    for factor, q, s in found.summands():
        total += sum(factor * s(n) * z ** (n / q) for n in range(7 * q))
    assert abs((total - found.truncate(4)).subs(z=QQ((1, 10**6))).n(200)) < 1e-22
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, hash(copy), str(copy)) == (found, hash(found), str(found))
    assert r"\sum_{n = " in latex(found) and latex(found) in found._repr_latex_()


def test_sums_at_minus_infinity():
    assert str(fps("z^3/(1 + z)", at=-oo)) == "sum((-1)^n/z^(n - 2), n, 0, infinity)"
    assert str(fps("1/(1 - z)", at=-oo)) == "-sum(1/z^n, n, 1, infinity)"


def test_objects_of_sage_and_sympy():
    x, s = sympy.symbols("z s")
    wanted = fps("Si(z)")
    assert fps(integrate(sin(t) / t, t, 0, z, hold=True)) == wanted
    assert fps(integrate(sin(z) / z, z, hold=True)) == wanted
    assert fps(sympy.Integral(sympy.sin(s) / s, (s, 0, x))) == fps(sympy.Si(x)) == wanted
    assert fps(sympy.Derivative(sympy.exp(x) / x, x, 2)) == fps(diff(exp(z) / z, z, 2))
    assert fps(sympy.atan(x), at=sympy.oo) == fps("arctan(z)", at="oo")
    assert fps(1 / (1 - z))._sympy_().subs(x, sympy.Rational(1, 3)).doit() == sympy.Rational(3, 2)
    assert gf_to_hts("integral(1/(1 - z), z)")[:4] == [0, 1, QQ((1, 2)), QQ((1, 3))]


def test_no_closed_form():
    with pytest.raises(NoClosedFormError, match=r"z\^\(n \+ 1/2\)") as caught:
        fps(sqrt(z) * exp(z + z**2) + sin(z))
    series = (QQ[["z"]].gen() + QQ[["z"]].gen() ** 2).exp(12)
    values, polys = caught.value.initial_values, caught.value.recurrence.coefficients()
    assert values == series.list()[: len(values)]
    assert not any(sum(p(n) * series[n + i] for i, p in enumerate(polys)) for n in range(8))
    assert str(fps("exp(z + z^2) - exp(z)*exp(z^2)")) == "0"


@pytest.mark.parametrize(
    "text, at, error, message",
    [
        ("exp(z)", oo, InvalidInputError, "t = 1/z.*essential"),
        ("exp(z)", z, InvalidInputError, "must not depend on z"),
        ("integral(1/t, t, 0, z)", 0, InvalidInputError, "diverges"),
        ("integral(1/t, t, z, 2*z)", 0, InvalidInputError, "diverges"),
        ("A(z) = 1 + z*A(z)^2", 0, UnsupportedInputError, "closed_form"),
        ("integral(exp(t), t, 1, z)", 0, UnsupportedInputError, "do not meet"),
        ("integral(exp(t*z), t, 0, z)", 0, UnsupportedInputError, "as a parameter"),
        ("1/log(z)", 0, UnsupportedInputError, "holonomic"),
    ],
)
def test_refusals(text, at, error, message):
    with pytest.raises(error, match=message):
        fps(text, "z", at=at)


@pytest.mark.parametrize("text", ["1/z", "sqrt(z)"])
def test_gf_to_hts_points_here(text):
    with pytest.raises(InvalidInputError) as caught:
        gf_to_hts(text)
    assert "fps" in str(caught.value)


def test_a_symbolic_power_at_infinity_is_not_inverted_twice():
    assert str(fps("(1 + z)^a", "z", at="oo")) == "z^a*sum(binomial(a, n)/z^n, n, 0, infinity)"
    assert str(fps("(-z)^(a + 1)", "z", at="-oo")) == "(-z)^(a + 1)"


def test_signs_at_minus_infinity_are_merged():
    assert str(fps("1/(z - 2)", "z", at="-oo")) == "sum(2^n/z^(n + 1), n, 0, infinity)"
    assert str(fps("log(1 - z)", "z", at="-oo")) == "log(-z) - sum(1/(n*z^n), n, 1, infinity)"


@pytest.mark.parametrize("seed", range(4))
def test_arithmetic_against_sages_series(seed):
    t = QQ[["z"]].gen().add_bigoh(14)
    known = {"sin(2*z)": (2 * t).sin(), "log(1 - z)": (1 - t).log(), "1/(1 + z)": 1 / (1 + t)}
    (f, a), (g, b) = Random(seed).choices([*known.items()], k=2)
    f, g = loads(dumps(fps(f))), fps(g)
    pairs = [(f + g, a + b), (z * f - 2, t * a - 2), (f.derivative(2), a.derivative(2))]
    for series, truth in [*pairs, (f * f, a * a), (1 - g / 3, 1 - b / 3)]:
        assert [*map(series.coefficient, range(10))] == truth.padded_list(10)


def test_equality_is_exact_and_points_do_not_mix():
    assert fps("log(1 - z)^5") == fps("log(1 - z)") ** 5 == -fps("log(1/(1 - z))^5")
    assert fps("sin(z)") != fps("sin(z) + z^90")
    assert fps("sin(z)") ** 2 + fps("cos(z)") ** 2 == 1
    assert fps("log(z)", at=2).derivative() == fps("1/z", at=2)
    assert fps("arctan(z)", at=oo).derivative() == fps("1/(1 + z^2)", at=oo)
    with pytest.raises(InvalidInputError, match="one point"):
        fps("1/z", at=1) + fps("1/z", at=2)


def test_a_high_power_of_a_logarithm():
    t = QQ[["z"]].gen().add_bigoh(30)
    series, truth = fps("(3 - z)*log(1 - 2*z^2)^7"), (3 - t) * (1 - 2 * t**2).log() ** 7
    assert [*map(series.coefficient, range(30))] == truth.padded_list(30)


def test_conditions_on_parameters():
    assert "assuming" in str(fps("integral(t^(-a), t, 0, z)", "z"))
    assert "assuming" in str(fps("sqrt(a^2 + z)", "z") + 1)
    assert "assuming" not in str(fps("z^a*log(z)*sqrt(z^2)*exp(a*z)", "z"))


def test_exponentials_are_joined():
    assert str(fps("exp(1/z)*exp(-1/z)")) == "1"
    assert str(fps("sqrt(exp(z))*exp(z/2)")) == str(fps("exp(z)"))
