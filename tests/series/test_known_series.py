"""The table of series, the conditions of a series, and stored series, against mpmath."""

import re
from pathlib import Path

import mpmath
import pytest
from sage.all import QQ, SR, load
from truth import number

from sage_hts import UnsupportedInputError, fps, gf_to_hts

z, POINT = SR.var("z"), QQ((1, 1000))
NAMES = {**vars(mpmath), "arctan": mpmath.atan, "arcsin": mpmath.asin, "Si": mpmath.si}
NAMES |= {"bessel_J": mpmath.besselj, "bessel_I": mpmath.besseli}
FUNCTIONS = """exp(u); cos(u); cosh(u); sin(u); sinh(u); arctan(u); arcsin(u); arcsin(u)^2
log(1 + u); log(1 + u)^2; log(1 + u)^5; sqrt(1 + u); 1/sqrt(1 + u); 1/(1 + u)
exp(u)*sin(2*u); exp(u)*cos(-u); exp(-u)*sin(u); erf(u); Si(u); bessel_J(0, u); bessel_I(0, u)
log(3 + u); sqrt(2*z^2 + z^2*u); (8 + u)^(1/3); (1 - u)^(-1/3)""".replace("\n", "; ").split("; ")


def assert_close(expression, text):
    with mpmath.workdps(40):
        truth = eval(
            re.sub(r"(\d+)", r"mpf(\1)", text).replace("^", "**"), NAMES, {"z": number(POINT)}
        )
        assert abs(number(expression.subs({z: POINT})) - truth) < 1e-17


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_table(function):
    text = f"1 - 3*{function.replace('u', '(-2*z/3)')}/z"
    assert_close(fps(text).truncate(7), text)


@pytest.mark.parametrize("function", FUNCTIONS[:8] + FUNCTIONS[11:14] + FUNCTIONS[17:])
def test_the_table_as_sequences(function):
    text = function.replace("u", "(z^2/2)")
    assert_close(sum(c * z**n for n, c in enumerate(gf_to_hts(text)[:7])), text)


def test_functions_of_the_table_still_cancel():
    assert str(fps("exp(sqrt(z)) - cosh(sqrt(z)) - sinh(sqrt(z))")) == "0"
    assert str(fps("log(1 + z) + log(1 - z) - log(1 - z^2)")) == "0"


def test_a_series_keeps_its_conditions():
    assert str(fps("exp(z)*sum(x^k, k, 0, oo)", "z")).endswith("assuming abs(x) < 1")
    assert str(fps("exp(z)", "z", at="sqrt(x^2)")).endswith("assuming x > 0")
    assert (fps("z") + fps("z*sqrt(x^2) assuming x < 0", "z")).coefficient(1) == 1 - SR.var("x")
    with pytest.raises(UnsupportedInputError, match="x > 0"):
        _ = fps("x*exp(z)", "z") == "sqrt(x^2)*exp(z)"


def test_a_series_is_a_generating_function():
    assert gf_to_hts(fps("1/(1 - 2*x)"))[:3] == [1, 2, 4]


def test_a_series_without_its_function_is_never_called_unequal():
    stored = load(str(Path(__file__).parents[1] / "pickles" / "2" / "passagemath.sobj"))["series"]
    assert stored == fps("sin(sqrt(z))/z")
    for other in ("sin(sqrt(z))/z", fps("exp(z)")):
        with pytest.raises(UnsupportedInputError, match="without its function"):
            _ = stored == other
