"""The text of the normal form: right by mpmath, and as short as what a person typed."""

import re
from random import Random

import pytest
from sage.all import QQ, SR, dumps, factorial, latex, loads, matrix
from truth import check, close, printed_term, text_value

from sage_hts import gf_to_hts, hts, hts_solutions, re_to_hts

TERMS = 16


def verified(text):
    """Check the text, the expression and the summands against the input's own values."""
    s = hts(text)
    values = [text_value(text, n=k) for k in range(TERMS)]
    check(s, values)
    expression, total = s.expression(), sum(s.summands(), hts("0"))
    for k in range(s.valid_from(), TERMS, 3):
        assert close(expression.subs(n=k), values[k]), (expression, k)
        assert close(total(k), values[k])
    assert hts(str(s)) == s
    return s


@pytest.mark.parametrize(
    "text",
    [
        "factorial(n/2)",
        "4^n*binomial(3*n/2, n)",
        "9^n*binomial((7*n + 1)/3, n)/(7*n + 1)",
        "factorial(10*n)*factorial(n/2)/(factorial(5*n)*factorial(7*n/2)*factorial(2*n))",
        "pi^(n/2)/factorial(n/2)",
        "(-1)^n*factorial(n/3) + 2^n",
        "binomial(n, n/2)",
        "binomial(n/3, n)",
        "9^n*binomial((2*n + 1)/3, n)/(2*n + 1)",
        "binomial(x, n/2)",
        "binomial(n/2 + x, n)",
        "factorial(n/4)*chi(n, 0, 2)",
        "2^n*binomial(12, n)",
        "rising_factorial(-10, n)",
        "binomial(10, n - 3)",
        "binomial(19, 3*n)",
        "binomial(10, n)^2",
        "(n - 5)*binomial(10, n)",
        "(-1)^(n/2)*binomial(6, n/2)*chi(n, 0, 2)",
        "2^n + binomial(10, n)",
        "1/factorial(8 - n)",
        "x^n*(1 - x)^(6 - n)*binomial(6, n)",
        "3^(n + 1)/2",
        "x^((n + 2)/2)",
        "x^(n + 1)*y^(n + 2)",
        "factorial(n + x + y)/(factorial(x)*factorial(y)*factorial(n))",
        "binomial(2*x, n + x)",
        "1/((n + 1)*(n + 2)*(n + 3)*(n + 4)*(n + 5)*(n + 6)*(n + 7))",
        "1/rising_factorial(n + 1, 12)",
    ],
)
def test_a_tidy_formula_is_printed_as_it_is(text):
    assert str(verified(text)) == text


def test_the_text_depends_on_the_sequence_alone():
    even = "4^n*binomial(3*n/2, n/2)*chi(n, 0, 2)"
    odd = "6*(3*n - 2)!*((n - 1)/2)!/(((3*n - 3)/2)!*(n - 1)!*n!)*chi(n, 1, 2)"
    assert str(hts(f"{even} + {odd}")) == "4^n*binomial(3*n/2, n)"
    assert str(gf_to_hts("(1 + 2*z)^9", "z")) == str(hts("binomial(9, 9 - n)*2^n"))


@pytest.mark.parametrize(
    "text",
    [
        "factorial(n/2)*(chi(n, 0, 2) + 2*chi(n, 1, 2))",
        "factorial(n/2)*(chi(n, 0, 2) + n*chi(n, 1, 2))",
        "factorial(n/3)*(1 + chi(n, 2, 3))",
        "factorial(n/2)*(1 + chi(n, 3, 4))",
        "factorial(n/3)*(1 - chi(n, 1, 3))",
        "binomial(9, n) + binomial(1, n - 4)",
        "binomial(9, n) + 5*binomial(0, n)",
        "binomial(9, n)*(1 + 2^n)",
    ],
)
def test_what_is_nearly_one_term_is_not_taken_for_it(text):
    verified(text)


@pytest.mark.parametrize("seed", range(12))
def test_random_terms(seed):
    pick = Random(seed).choice
    line = f"({pick([1, 5, 7])}*n + {pick([0, 1, 2])})/{pick([2, 3, 4])}"
    if seed % 2:
        term = pick([f"factorial({line})/factorial(n)", f"binomial({line} + n, n)"])
    else:
        term = f"binomial({pick(range(11, 15))}, n - {pick([0, 1, 2])})"
        term += pick(["", "/factorial(n + 1)", "*binomial(2*n, n)", "*binomial(15, n)"])
    s = verified(term + pick(["", "*(-2)^n", "*(2*n + 3)", "/(n + 2)"]))
    assert not re.search("chi|for|except", str(s))
    assert s.modulus() == 1


def test_values_and_pickles_do_not_go_through_the_short_text():
    s = hts("binomial(5, n)*x^n*(1 - x)^(5 - n)")
    assert s.subs(x=1)[:7] == [0, 0, 0, 0, 0, 1, 0]
    for s in (hts("binomial(7, n)"), hts("binomial(n/3, n)")):
        assert loads(dumps(s)) == s
        assert r"\binom" in latex(s)
        assert re_to_hts(s.recurrence(), s) == s
    assert "a_{0} = 1" in s.latex_cases()


@pytest.mark.parametrize("text", ["rising_factorial(-6, n)", "1/factorial(6 - n)"])
def test_the_closed_form_of_a_terminating_term_has_an_expression(text):
    expression = hts(text).closed_form().expression()
    assert all(close(expression.subs(n=k), text_value(text, n=k)) for k in range(9))


def test_a_repeated_root_is_written_over_a_power_of_the_derivative():
    s, z = gf_to_hts("1/(1 - z - z^3)^2", "z"), QQ[["z"]].gen()
    check(s, (1 / (1 - z - z**3) ** 2).list()[:12])
    assert "/(3*r - 2)^3" in str(s)


def test_no_root_of_a_square():
    s, y = gf_to_hts("arctan(z + y)", "z"), SR.var("y")
    check(s, [y.arctan().derivative(y, k) / factorial(k) for k in range(6)])
    assert "sqrt" not in str(s)
    assert "(y + I)^n" in str(s)


def test_polynomials_are_written_alike_over_all_fields():
    source, n = Random(1), QQ["n"].gen()
    for _ in range(12):
        lines = [source.randint(1, 3) * n + source.randint(1, 9) for _ in range(4)]
        f = lines[0] * lines[1] * (n**2 + source.randint(1, 3)) / (lines[2] * lines[3] * 6)
        assert str(hts(f"pi*({f})")).replace("pi*", "") == str(verified(str(f)))


@pytest.mark.parametrize(
    "recurrence, solutions",
    [
        (
            "n*(n+1)*(n+2)*a(n+3) - 3*n*(n+1)*a(n+2) + 3*n*a(n+1) - a(n) = 0",
            ["n/factorial(n)", "n^2/factorial(n)", "n^3/factorial(n)"],
        ),
        ([4, -4, 1], ["2^n", "n*2^n"]),
        ([-1, 0, 1], ["1", "(-1)^n"]),
        ([-1, 0, 0, 1], ["chi(n, 0, 3)", "chi(n, 1, 3)", "chi(n, 2, 3)"]),
        ("(n+3)*a(n+2) - 2*(n+2)*a(n+1) + (n+1)*a(n) = 0", ["1/(n + 1)", "1"]),
        (None, ["(-2)^n/factorial(n + 2)"]),
        (None, ["factorial(2*n + 2)"]),
        (None, ["(2*n + 5)*factorial(n)"]),
        (None, ["binomial(n + x - 1, n)"]),
    ],
)
def test_the_basis_that_a_person_would_choose(recurrence, solutions):
    recurrence = hts(solutions[0]).recurrence() if recurrence is None else recurrence
    assert sorted(map(str, hts_solutions(recurrence))) == sorted(solutions)


@pytest.mark.parametrize("p, q", [(1, -1), (2, -1), (-1, -1), (3, 1), (1, 2), (QQ((7, 3)), 5)])
def test_the_basis_of_a_quadratic_is_the_two_lucas_sequences(p, q):
    assert [s[:2] for s in hts_solutions([q, -p, 1])] == [[0, 1], [2, p]]


@pytest.mark.parametrize("seed", range(6))
def test_a_tidy_basis_is_a_basis(seed):
    source, x = Random(seed), QQ["x"].gen()
    factors = [x - 1, x + 1, x - 2, x**2 + 1, x**2 + x + 1, x**2 - x - 1, x**3 - x - 1, x**2 - 2]
    poly = QQ["x"].prod(source.choices(factors, k=4))
    rows = [s[: 2 * poly.degree()] for s in hts_solutions(poly.list())]
    assert matrix(QQ, rows).rank() == len(rows) == poly.degree()
    for row in rows:
        assert not any(sum(c * v for c, v in zip(poly, row[k:])) for k in range(poly.degree()))


def gamma_product(seed):
    """Draw factorials and their kin with shifts, a power, linear factors and perhaps a class."""
    pick = Random(seed).choice
    start = pick(["0", "1/3", "1/2", "x", "-x", "x/2 + 1/4"])
    shift, other = pick(range(4)), pick(range(4))
    slope = pick([1, 1, 2, 3])
    factors = [
        f"factorial({slope}*n + {shift})",
        f"binomial({slope + 1}*n + {shift + other}, n + {other})",
        f"rising_factorial({start} + {shift} + 1/5, {slope}*n)",
        f"binomial({start} + 1/7 + {pick([0, 1, -1])}*n, {slope}*n + {other})",
        f"gamma({pick(['n/2', 'n', '3*n/2'])} + {start} + {shift + 1})",
        f"factorial(floor((n + {shift})/2))",
        f"({pick([1, 2, 3])}*n + {other + 1} + {start})",
    ]
    power = pick(["1", "(-1)^n", "4^n/8", "(-2/3)^(n + 1)", "x^(n + 2)", "(1 - x)^(1 - n)*(-x)^n"])
    mask = pick(["", "", "*chi(n, 1, 2)", "*chi(n, 0, 3)"])
    return f"{power}*{pick(factors)}{pick('*/')}{pick(factors)}{mask}"


@pytest.mark.parametrize("seed", range(16))
def test_random_gamma_products(seed):
    text = gamma_product(seed)
    s = hts(text, "n")
    values = [text_value(text, n=k) for k in range(7)]
    for written in (s, s.closed_form()):
        assert all(close(printed_term(str(written), k), v) for k, v in enumerate(values)), written
    for k in range(s.valid_from(), 4):
        assert close(s.expression().subs(n=k), values[k]), (s.expression(), k)


def trace_or_terminating(seed):
    pick = Random(seed).choice
    beside = pick(
        ["1", "1/factorial(2*n + 1)", "binomial(3*n, n)", "(n + 2)*(-3)^n", "chi(n, 1, 2)"]
    )
    top, shift = pick(range(7, 12)), pick(range(4))
    factors = [
        f"fibonacci({pick([1, 2])}*n + {pick([0, 5, 40])})",
        f"chebyshev_U(n + {shift}, x)",
        f"(1 + sqrt(2))^(n + {shift})",
        f"root_sum(r^(n + {top})*(n + r)/(r + {shift}), r, r^3 - r - 1)",
        f"root_sum(r^(n + {shift})*rising_factorial(r + 1, 2*n), r, r^2 - r - {top})",
        f"binomial({top}, {pick([1, 2])}*n - {shift})",
        f"falling_factorial({top}, n)*x^n",
    ]
    return f"{beside}*{pick(factors)}"


@pytest.mark.parametrize("seed", range(14))
def test_random_traces_and_terminating_terms_read_back(seed):
    s = hts(trace_or_terminating(seed), "n")
    assert hts(str(s), "n") == s
    assert sum(s.summands(), hts("0"))[s.valid_from() : 14] == s[s.valid_from() : 14]


@pytest.mark.parametrize("above, below", [(QQ((5, 3)), 7), (QQ((8, 3)), 2), (QQ((1, 5)), 4)])
def test_a_lone_solution_has_no_constant_factor(above, below):
    (s,) = hts_solutions(f"(n + {below})*a(n + 1) = (n + {above})*a(n)")
    assert all(s(k) and (k + below) * s(k + 1) == (k + above) * s(k) for k in range(TERMS))
    assert str(s)[0].isalpha() and str(s).endswith(")")


def test_members_of_a_small_basis_have_no_constant_factor():
    members = ["binomial(n + 5/3, n + 1)", "factorial(2*n + 2)"]
    solutions = hts_solutions(hts(" + ".join(members)).recurrence())
    assert sorted(map(str, solutions)) == members
