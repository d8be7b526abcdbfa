"""Numbers on the real axis and just off it, which no ball tells apart; against mpmath."""

from random import Random

import mpmath as mp
import pytest
from truth import MP, check, close, text_value

from sage_hts import InvalidInputError, UnsupportedInputError, hts
from sage_hts.constants.branches import may_be_negative
from sage_hts.constants.elementary import conjugate, written_sign
from sage_hts.constants.evaluation import evaluate
from sage_hts.parsing.text import read_constant


def tiny(name, digits):
    """Return a positive number below 10^-digits, written so that its terms cancel."""
    with mp.workdps(digits + 20):
        value = {"pi": +mp.pi, "sqrt(2)": mp.sqrt(2)}[name]
        return f"({name} - {int(mp.floor(value * 10**digits))}/10^{digits})"


TINY = [pytest.param(tiny(x, d), id=f"{x}-{d}") for x in ("pi", "sqrt(2)") for d in (80, 200)]


def constant(text):
    return evaluate(read_constant(text))


@pytest.mark.parametrize("small", TINY)
@pytest.mark.parametrize("form", ["floor({})", "sign({})", "max(0, {})", "[0 < {}]"])
def test_a_tiny_imaginary_part_counts(form, small):
    with pytest.raises(InvalidInputError, match="not real"):
        hts(form.format(f"1/2 + I*{small}"), "n")


def test_an_imaginary_part_that_may_be_zero_is_refused():
    with pytest.raises(UnsupportedInputError, match="is real"):
        hts("floor(1/2 + I*(arctan(1/2) + arctan(1/3) - pi/4))")


@pytest.mark.parametrize(
    "text, truth",
    [
        ("sqrt(2)*cos(1)*Ei(-1)", lambda: mp.sqrt(2) * mp.cos(1) * mp.ei(-1)),
        ("log(1 - pi) - I*pi", lambda: mp.log(mp.pi - 1)),
        ("I*sqrt(1 - pi)", lambda: -mp.sqrt(mp.pi - 1)),
        ("I*arccosh(3/5)", lambda: -mp.acos(0.6)),
        ("I*arccos(2)", lambda: -mp.acosh(2)),
        ("log(1 + 2*I) + log(1 - 2*I)", lambda: mp.log(5)),
        ("gamma(I)*gamma(-I)", lambda: mp.pi / mp.sinh(mp.pi)),
        ("polylog(2, 2) + I*pi*log(2)", lambda: mp.pi**2 / 4),
        ("root_of(r^3 - r - 1, r, 1.3)*exp(1)", lambda: 1.3247179572 * mp.e),
    ],
)
def test_real_numbers_that_are_written_with_complex_ones(text, truth):
    assert hts(f"floor(1000*({text}))")[0] == int(mp.floor(1000 * truth()))


@pytest.mark.parametrize(
    "text, truth",
    [
        ("log(1 - pi)", lambda: mp.log(1 - mp.pi)),
        ("(1 - pi)^(1/3)", lambda: mp.cbrt(1 - mp.pi)),
        ("(1 - sqrt(2))^pi", lambda: (1 - mp.sqrt(2)) ** mp.pi),
        ("arcsin(2)", lambda: mp.asin(2)),
        ("arcsin(1 - pi)", lambda: mp.asin(1 - mp.pi)),
        ("arctan(2*I)", lambda: mp.atan(2j)),
        ("arctan(I - I*pi)", lambda: mp.atan(1j - 1j * mp.pi)),
        ("Ei(-2)", lambda: mp.ei(-2)),
        ("Ci(-2)", lambda: mp.ci(-2)),
        ("Chi(-2)", lambda: mp.chi(-2)),
        ("exp_integral_e1(-2)", lambda: mp.e1(-2)),
        ("polylog(3, 2)", lambda: mp.polylog(3, 2)),
        ("bessel_J(1/4 + I, -2)", lambda: mp.besselj(0.25 + 1j, -2)),
        ("bessel_I(1/4, -2)", lambda: mp.besseli(0.25, -2)),
    ],
)
def test_conjugates_on_a_cut(text, truth):
    assert abs(complex(conjugate(constant(text)).ball(512).mid()) - mp.conj(truth())) < 1e-10


@pytest.mark.parametrize("small", TINY)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_root_just_off_the_cut(small, sign):
    # The principal root has a positive real part.
    z = f"(I + ({sign})*{small})"
    assert constant(f"sqrt({z}^2)/{z}") == sign


@pytest.mark.parametrize("degree", [2, 3, 4])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_radical_just_off_the_cut(degree, sign):
    found = constant(f"(-1 + ({sign})*I*{tiny('pi', 200)})^(1/{degree})").ball().mid()
    assert abs(complex(found) - mp.expjpi(mp.mpf(sign) / degree)) < 1e-10


@pytest.mark.parametrize("radicand", ["5000 - x", "x - 1/5000", "(x - 20)*(x - 21)"])
def test_no_conjugate_across_a_change_of_sign(radicand):
    with pytest.raises(UnsupportedInputError):
        conjugate(constant(f"sqrt({radicand})"))


@pytest.mark.parametrize(
    "radicand", ["x^2 - x + 1", "x + sqrt(y + pi)", "1 + log(x)^2", "gamma(x)"]
)
def test_roots_of_positive_functions_are_real(radicand):
    c = constant(f"sqrt({radicand})")
    assert conjugate(c) == c


@pytest.mark.parametrize(
    "text",
    [
        "sqrt((x + 10^5*Ei(-1))^2)",
        "sqrt((log(x) + 10)^2)",
        "sqrt((sqrt(x + 1) - 100)^2)",
        "sqrt(exp(I*x/1000))",
        "sqrt((x - 5000)*(x - 5001)) + sqrt(x - 5000)*sqrt(x - 5001)",
        "sqrt(x - 1)*sqrt((x - 1)*(1 - pi)) + sqrt((1 - pi)*(1 + pi)^6)",
    ],
)
def test_a_branch_that_changes_far_out_is_refused(text):
    with pytest.raises(UnsupportedInputError, match="branch"):
        constant(text)


@pytest.mark.parametrize("text", ["1/(x - 1)", "(x - 2)^3", "1/log(x)", "(1 - x)*(2 - x)*(x - 3)"])
def test_a_number_that_is_negative_somewhere_may_be_negative(text):
    assert text_value(text, x=MP.mpf(0.5)) < 0
    assert may_be_negative(constant(text))


@pytest.mark.parametrize("text", ["x^I", "2^(I*x)", "1 + x^(I*y)"])
def test_a_complex_power_has_no_sign(text):
    assert MP.im(text_value(text))
    assert written_sign(constant(text).tree()) is None


def test_a_root_of_unity_that_changes_with_a_parameter():
    text = "sqrt(1 - x)/sqrt(x - 1)"
    assert close(text_value(text, x=MP.mpf(0.5)), -text_value(text, x=2))
    with pytest.raises(UnsupportedInputError, match="branch"):
        hts(f"({text})^(n^2)")
    found = hts("(sqrt(-1 - x)/sqrt(1 + x))^(n^2)")
    assert str(found).endswith(" assuming x > 0")
    check(found.subs(x=2), [MP.j ** (k * k) for k in range(6)])


@pytest.mark.parametrize(
    "radicand", ["x^2 - 2*x*cos(1) + 1", "2 + cos(x)", "sin(x)", "cos(2)*(x - 1)"]
)
def test_roots_of_sums_with_waves(radicand):
    found = str(hts(f"sqrt({radicand})^n"))
    for x in map(MP.mpf, ("0.3", "2", "4", "7", "10")):
        assert close(text_value(found, x=x, n=3), MP.sqrt(text_value(radicand, x=x)) ** 3)


def test_roots_with_a_parameter_are_right_at_every_scale():
    source, answered = Random(1), 0
    parts = "x + {};x - {};{} - x;log(x) + {};sqrt(x + 1) - {};x + I*{};exp(x) + {};x^2 + {}"
    for _ in range(40):
        a, b = (source.choice(parts.split(";")).format(source.choice([1, 20, 10**5])) for _ in "ab")
        text = source.choice(
            [f"sqrt(({a})^2)", f"(({a})^3*({b}))^(1/3)", f"sqrt(({a})*({b}))/sqrt({a})/sqrt({b})"]
        )
        try:
            found = str(constant(text))
        except UnsupportedInputError:
            continue
        answered += 1
        for x in ("1e-12", "0.3", "7", "500", "3e5", "1e11"):
            assert close(text_value(found, x=MP.mpf(x)), text_value(text, x=MP.mpf(x))), text
    assert answered >= 15


def test_the_root_of_a_function_that_is_negative():
    found = str(constant("zeta(tanh(x))^(1/3)"))
    for x in map(MP.mpf, ("0.3", "2")):
        assert close(text_value(found, x=x), MP.cbrt(MP.zeta(MP.tanh(x))))


def test_a_wave_whose_roots_have_many_quotients_of_finite_order():
    # PARI's polcyclofactors does not finish on the polynomial of these quotients.
    wave = hts("sqrt(2)*sin(n*arctan(sqrt(2)))*3^(n/2)")
    assert wave[:6] == [0, 2, 4, 2, -8, -22]
