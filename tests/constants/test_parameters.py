"""Parameters at complex values: each result is right wherever its conditions allow; by mpmath."""

from contextlib import suppress
from random import Random

import pytest
from sage.all import QQ, I
from truth import MP, close, text_value

from sage_hts import InvalidInputError, UnsupportedInputError, closed_form, decide, hts

BASES = "x -x 1/x x^2 x*y x/y 2*x x^3 x+1 x*(x+4) (x-1)^2 1-x x^2-1 exp(x) -x^2 I*x x^2*(y+1)"
SHAPES = [
    "sqrt(#)*n",
    "abs(#)^n",
    "(#)^(n/2)",
    "log(#)*n",
    "(#)^(n+y)",
    "(#)^(1/3)*2^n",
    "sqrt(#)^n*sqrt(x)",
]
DOMAINS = {
    "": [-2, QQ((-1, 3)), QQ((2, 5)), 3, -3 + I, 1 - 2 * I, -1 - I / 2],
    "x > 0": [QQ((2, 5)), 3],
    "x < 0": [-2, QQ((-1, 3))],
    "x < -1": [-2],
    "x > 1": [3],
    "-1 < x < 1": [QQ((-1, 3)), QQ((2, 5))],
}
REFUSALS = (InvalidInputError, UnsupportedInputError)


def approximate(z):
    return MP.mpc(*(MP.mpf(int(c.numerator())) / int(c.denominator()) for c in QQ[I](z)))


def check_one(source):
    """Return at how many points a random input was answered."""
    text = source.choice(SHAPES).replace("#", source.choice(BASES.split()))
    domain, answered = source.choice([*DOMAINS, "", ""]), 0
    with suppress(UnsupportedInputError):
        found = source.choice([hts, closed_form])(
            f"a(n) = {text}" + f" for {domain}" * bool(domain)
        )
        formula, _, conditions = str(found).partition(" assuming ")
        assert hts(str(found)) == found
        for x in DOMAINS[domain]:
            y = source.choice([QQ((1, 2)), QQ((-5, 2)), -2 - I / 3])
            point = {"x": approximate(x), "y": approximate(y)}
            truth = [text_value(text, n=k, **point) for k in (1, 2, 3)]
            try:
                special = found.subs(x=x, y=y)
            except InvalidInputError:
                assert conditions, (text, x, y)
                continue
            for shown in (formula, str(special)):
                values = [text_value(shown, n=k, **point) for k in (1, 2, 3)]
                assert all(map(close, values, truth)), (text, domain, shown, x, y)
            answered += 1
    return answered


def test_random_roots_and_logarithms():
    source = Random(1)
    assert sum(check_one(source) for _ in range(12)) > 12


@pytest.mark.parametrize(
    ("text", "conditions"),
    [
        ("x^n + sqrt(x)*n + x^(n/2) + log(2*x) + (1 + x)^(n + y) + sqrt(x^2 + 4*x)", ""),
        ("sqrt(x^2)*n", "x > 0"),
        ("log(x*y)*n", "x > 0 and y > 0"),
        ("sqrt(exp(x))^n", "x is real"),
        ("real(x + I)*n", "x is real"),
        ("a(n) = sqrt(x^2)*n for x > 3", "x > 3"),
    ],
)
def test_conditions(text, conditions):
    for _ in range(2):  # the second time, from the caches
        assert str(hts(text)).partition(" assuming ")[2] == conditions


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("sqrt(x^2)*n == x*n for x > 0", True),
        ("sqrt(x^2)*n == x*n for x < 0", False),
        ("sqrt(x^2)*n == -x*n for x < 0", True),
        ("sqrt((x - 1)^2)*n == (1 - x)*n for 0 < x < 1", True),
        ("abs(x - y)*n == (x - y)*n for x > y and y > 0", True),
        ("max(x, 1)^n == x^n for x > 2", True),
        ("n*log((x - 1)*(x - 2)) == n*log(x - 1) + n*log(x - 2) for x > 2", True),
        ("conjugate(x)^n == x^n for real x", True),
        ("(x + y)^n == 1 for x + y = 1", None),
        ("conjugate(x)^n == x^n", None),
        ("abs(x + y)*n == -(x + y)*n for x + y < 0", None),
        ("abs(x)*n == -x*n", False),
        ("sqrt(x^2)*n == x*n for real x", None),
        ("n*log(x^2) == 2*n*log(x)", None),
        ("n*arctan(x) + n*arctan(1/x) == -n*pi/2 for x < 0", None),
    ],
)
def test_verdicts(claim, verdict):
    if verdict is None:
        with pytest.raises(UnsupportedInputError):
            decide(claim)
    else:
        assert bool(decide(claim)) is verdict


def test_no_equality_rests_on_an_unstated_condition():
    product = hts("n*sqrt(x + 1)") * hts("sqrt(x + 2)", "n")
    for left, right in [(hts("sqrt(x^2)*n"), hts("x*n")), (product, hts("n*sqrt((x+1)*(x+2))"))]:
        with pytest.raises(UnsupportedInputError, match="x > 0"):
            assert left == right


@pytest.mark.parametrize("text", ["[n == x]", "[2*n == x + 2]", "rising_factorial(-n, x)"])
def test_a_special_value_gives_no_wrong_terms(text):
    with suppress(*REFUSALS):
        assert hts(text).subs(x=2)[:4] == hts(text.replace("x", "2"))[:4]


def test_a_no_needs_independent_constants():
    one = "4*(arctan(1/2) + arctan(1/3))/pi"
    with pytest.raises(UnsupportedInputError, match="relation"):
        closed_form(f"(n + 2)*a(n + 2) = (2*n + 3)*{one}*a(n + 1) - (n + 1)*a(n)", [0, 1])


@pytest.mark.parametrize(("ours", "theirs"), [("x > 0", "x < 0"), ("x >= 2", "0 < x < 1")])
def test_operands_that_share_no_parameter_values(ours, theirs):
    with pytest.raises(InvalidInputError, match="leaves no interval"):
        hts(f"x^n assuming {ours}") + hts(f"x^n assuming {theirs}")
