"""Nothing that a text says is dropped, and a paste means what it means in its own system."""

from fractions import Fraction
from itertools import product
from math import comb, floor, prod
from random import Random

import pytest
import sympy
from sage.all import QQ, latex, pari
from tree_values import value

from sage_hts import (
    InvalidInputError,
    Recurrence,
    UnsupportedInputError,
    closed_form,
    decide,
    holonomic_re,
    hts,
)
from sage_hts.parsing.claims import read_claims
from sage_hts.parsing.declarations import integer_domain
from sage_hts.parsing.text import read_any, read_coefficients, read_formula, read_recurrence
from sage_hts.syntax.conditions import assuming_latex, assuming_text
from sage_hts.syntax.text import to_text

CONDITIONS = ["m <= n", "k != m", "1 <= k < n + 2", "2*k > m", "m > 0", "n >= 2", "k + m == 3"]


def holds(conditions, **point):
    return all(value(c, **point) for c in conditions if c.op != "is_integer")


def test_random_declarations_give_their_points_and_read_back():
    source = Random(1)
    for _ in range(25):
        stated, low = source.sample(CONDITIONS, source.randint(1, 3)), source.randint(0, 1)
        shape = source.choice(
            [
                "k*m*n for all integers k, m, n >= {} with {}",
                "k*m*n assuming integers k, m and n >= {} such that {}",
                "For integers n, m, k >= {} with {}: k*m*n",
            ]
        )
        domain = integer_domain(read_formula(shape.format(low, " and ".join(stated))))
        texts = (f"k*m*n {write(domain.conditions)}" for write in (assuming_text, assuming_latex))
        for own in (domain, *(integer_domain(read_formula(text)) for text in texts)):
            assert {*own.names} == {*"kmn"}
            for k, m, n in product(range(-1, 4), repeat=3):
                point = {"k": k, "m": m, "n": n}
                truth = min(k, m, n) >= low and all(eval(c, {}, point) for c in stated)
                assert holds(own.conditions, **point) == truth, (stated, point)


@pytest.mark.parametrize(
    "text, index, integers",
    [
        ("x^n for x > 0", "n", "n"),
        ("binomial(n, m)*x for integer m >= 0", "n", "nm"),
        ("sum(x^k, k, 1, N)", "N", "N"),
        ("sum(k, k, a, b)", "b", "ba"),
        ("Sum_{k>=0} x^k", "n", ""),
        ("1/(1 - x) assuming abs(x) < 1", "n", ""),
        ("(-1)^r*binomial(n, p) for 0 < p < 1", "n", "nr"),
    ],
)
def test_the_index_and_the_integers(text, index, integers):
    term = read_formula(text)
    assert (term.index, "".join(integer_domain(term).names)) == (index, integers)


@pytest.mark.parametrize(
    "text",
    [
        "b(n) > n, where b(n) = 2*b(n-1), b(0) = 1",
        "Let b(n+1) = 2*b(n), b(0) = 1. Then b(n) > n.",
        "b(n) > n where b(n) has g.f. 1/(1 - 2*x)",
    ],
)
def test_a_claim_keeps_its_definitions(text):
    ((difference, relation, _),) = read_claims(text)
    assert (to_text(difference.forms[0]), relation) == ("b(n) - n", ">")
    assert [name for name, _ in difference.definitions] == ["b"]


def test_values_and_exceptions():
    read = read_recurrence("a(n+1) = 2*a(n) where a0 = 1, except a(5) = 7")
    assert ({*read.values}, read.exceptions) == ({0, 5}, {5})
    assert read_formula("a(n) = 2^n, a(0) = 3, a(5) = 7").checked == {5}
    assert read_recurrence("Sum_{k=0..n} a(k) = n^2").index == "n"


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = n, where x = 3",
        "a(n) = n for x = 3",
        "n for 3 < n < 4",
        "a(n) = c(n) where c(n) = 2^n = 3^n",
        "a(2n) = 1, a(4n) = 2, a(2n+1) = 0",
        "a(n) = 2^n. G.f.: 1/(1 - 3*x)",
        "a(n) = 2*a(n-1) for n >= 3, a(n) = n for n < 3, a(1) = 5",
        "c(n)/n where c(n) = c(n-1) + 1, c(0) = 0, d(n) = d(n-1), d(0) = 1",
        "Mod(2, 7)^n",
        "(Mod(n, 7)) + 1",
        "b_n(2) + b_n(3)",
        "Zeta[3, n - 5/2]",
        "polcoeff(besseli(1, 2*x + O(x^20)), n)",
        "seq(sum(k, k=0..n/2), n=0..9)",
        "1 + 2 + 4 + ... + n",
        "1 + ... + n!",
    ],
)
def test_what_cannot_be_honoured_is_refused(text):
    with pytest.raises((InvalidInputError, UnsupportedInputError)):
        closed_form(text)


def line(source, *names):
    slopes = (f"({source.randint(-2, 2)})*{name}" for name in names)
    return " + ".join([*slopes, f"({source.randint(-4, 3)})"])


def test_random_pastes_from_pari():
    source = Random(2)
    for _ in range(12):
        x, m = line(source, "n"), source.choice([3, -3, 5, -5])
        text = source.choice([f"(({x})/2) % ({m})", f"({x})\\({m})", f"2^(n-2)*({x}) % ({m})"])
        assert hts(f"(PARI) {text}")[:8] == [QQ(pari(f"(n->{text})({n})")) for n in range(8)]


def test_random_sums_of_sympy_and_maple():
    source, (n, k) = Random(3), sympy.symbols("n k", integer=True)
    for _ in range(8):
        low, high = (sympy.sympify(line(source, "n"), {"n": n}) for _ in range(2))
        total = sympy.Sum(k**2 + 1, (k, low, high))
        truth = [QQ(str(total.subs(n, i).doit())) for i in range(7)]
        for paste in (total, str(total), f"seq(sum(k^2 + 1, k={low}..{high}), n=0..9)"):
            assert hts(paste, "n")[:7] == truth, paste


def test_sums_of_sympy_run_backwards_to_a_declared_integer():
    n, k, m = sympy.symbols("n k m", integer=True)
    negative = sympy.Symbol("m", integer=True, negative=True)
    for (kind, body), bound in product([(sympy.Sum, 2**k), (sympy.Product, 2)], [m, negative]):
        total = n * kind(body, (k, 1, bound))
        truth = QQ(str(total.subs({n: 5, bound: -3}).doit()))
        for paste in (total, f"{total} for all integers m", f"{total} assuming m is an integer"):
            assert closed_form(paste)(m=-3, n=5) == truth, paste
    assert decide(sympy.Eq(sympy.Sum(k, (k, 1, n)), n * (n + 1) / 2))
    assert not decide(sympy.Sum(1, (k, 1, m)) >= 0)
    assert decide("Binomial[m, m] == 1 for all integers m")


def test_a_bound_makes_no_integer_of_a_parameter():
    found = closed_form("Binomial[x - 3, n - 2] for x > 0").subs(x=QQ((1, 2)))
    assert found[:4] == [0, 0, 1, QQ((-5, 2))]


def test_a_symbol_of_sympy_is_not_bound_by_its_namesake():
    n, k = sympy.symbols("n k", integer=True)
    with pytest.raises(InvalidInputError, match="two symbols k"):
        hts(sympy.Sum(sympy.Symbol("k"), (k, 0, n)))


def symmetric_binomial(x, y):
    if y < 0:
        return symmetric_binomial(x, x - y) if y <= x < 0 else 0
    return comb(x, y) if x >= 0 else (-1) ** y * comb(y - x - 1, y)


def test_random_pastes_from_mathematica():
    source = Random(4)
    for _ in range(150):
        x, y = line(source, "n", "k"), line(source, "n", "k")
        text = f"Table[Sum[Binomial[{x}, {y}] + Round[({x})/4], {{k, 0, n}}], {{n, 0, 9}}]"
        (form,) = read_formula(text).forms
        for n in range(5):
            pairs = [[eval(arg, {"n": n, "k": k}) for arg in (x, y)] for k in range(n + 1)]
            truth = sum(symmetric_binomial(a, b) + round(Fraction(a, 4)) for a, b in pairs)
            assert value(form, n=n) == pytest.approx(truth), text


@pytest.mark.parametrize(
    "text, term",
    [
        ("seq(n^2 + n mod 3, n=0..9);", lambda n: (n * n + n) % 3),
        ("seq(add(k, k=3..n), n=0..9);", lambda n: sum(range(3, n + 1))),
        ("seq(frac((n-5)/3), n=0..9);", lambda n: Fraction(n - 5, 3) - int((n - 5) / 3)),
        ("seq(round(-n/2), n=0..9);", lambda n: -floor(n / 2 + 0.5)),
        ("a(n) = sum(k, k=3..n)", lambda n: sum(range(3, n + 1))),
        ("makelist(round(n/2), n, 0, 9)", lambda n: round(n / 2)),
        ("psi[1](n+1) - psi[1](n+2)", lambda n: Fraction(1, (n + 1) ** 2)),
        ("Sum[k, {k, 1/2, n}]", lambda n: Fraction(n * n, 2)),
        ("T_n(1) + T_n(-1)", lambda n: 1 + (-1) ** n),
    ],
)
def test_pastes(text, term):
    assert hts(text)[:8] == [QQ(term(n)) for n in range(8)]


def test_random_dots():
    source = Random(5)
    shapes = ["{}", "1/({})", "({})^2", "2^({})", "binomial(n, {})", "x^({})/({})"]
    for _ in range(40):
        shape, low, end = source.choice(shapes), source.randint(1, 3), source.choice(["n", "2*n"])
        sign, join = source.choice([(" + ", sum), ("*", prod)])
        terms = [f"({shape.replace('{}', str(k))})" for k in (low, low + 1, low + 2, end)]
        (form,) = read_formula(sign.join([*terms[:3], "...", terms[3]]), "n").forms
        for n in (5, 6):
            own = (shape.replace("{}", str(k)) for k in range(low, eval(end) + 1))
            names = {"n": n, "x": 0.9, "binomial": comb}
            truth = join(eval(text.replace("^", "**"), names) for text in own)
            assert value(form, n=n, x=0.9) == pytest.approx(truth), terms


@pytest.mark.parametrize(
    "plain, spellings",
    [
        (
            "integral(x^n/(1 + x), x, 0, 1)",
            r"""\int_0^1 \frac{x^n\,dx}{1+x}; ∫_0^1 x^n/(1+x) dx; Integral_{x=0..1} x^n/(1+x) dx;
            intnum(x=0, 1, x^n/(1+x)); \int_{0}^{1} \frac{x^n}{1+x} \, \mathrm{d}x""",
        ),
        (
            "G.f.: A(x) = 1 + x*A(x)^3",
            """G.f. satisfies A = 1 + x*A^3; G.f. A(x) satisfies: A(x) = 1 + x*A(x)^3.;
            G.f.: g where g = 1 + x*g^3 is the g.f. of A001764.""",
        ),
        (
            "G.f.: y''(x) = x*y(x), y(0) = 1, y'(0) = 0",
            """G.f.: y'' = x*y, y(0) = 1, y'(0) = 0;
            G.f.: diff(y(x), x, 2) = x*y(x), y(0) = 1, y'(0) = 0""",
        ),
        (
            "G.f.: A(x) - A(x)^3 = x, A(0) = 0",
            "G.f.: Series_Reversion(x - x^3); G.f.: series reversion of x - x^3",
        ),
        ("sum(sum(i*j, i, 1, j - 1), j, 1, n)", "Sum_{1<=i<j<=n} i*j"),
        ("sum(i*(n - i), i, 0, n)", "Sum_{i+j=n} i*j"),
    ],
)
def test_spellings_of_sources(plain, spellings):
    for text in spellings.split(";"):
        assert read_any(text) == read_any(plain), text


def test_a_coefficient_names_its_function():
    assert read_coefficients("[x^n] 1/(1 - x)") == read_coefficients("1/(1 - x)")
    assert read_coefficients("[x^n] (1 + x)^(2*n)") == read_formula("[x^n] (1 + x)^(2*n)")


@pytest.mark.parametrize(
    "text",
    ["n mod 3", "abs(n - 3)", "n + [n = 50]", "rising_factorial(x, n)*rate", "round(n^2/12)"],
)
def test_our_latex_reads_back(text):
    s, recurrence = hts(text), holonomic_re(text)
    assert hts(str(latex(s))) == hts(s.latex_cases()) == hts(str(latex(s.closed_form()))) == s
    assert Recurrence(str(latex(recurrence))) == recurrence


TERMS = {
    "x*n^2 + 1": lambda n: 2 * n * n + 1,
    "x^n - n": lambda n: 2**n - n,
    "Round[x n/4]": lambda n: round(Fraction(n, 2)),
    "x Binomial[n - 2, n - 3]": lambda n: 2 * symmetric_binomial(n - 2, n - 3),
    r"x*(n\(-2))": lambda n: -2 * (n // 2),
}


def check_random_statement(source):
    """A formula with a range, a value anywhere and a declaration is honoured whole, or refused."""
    (formula, term), low = source.choice([*TERMS.items()]), source.choice([None, 0, 1, 3])
    place, off, word = source.randint(0, 6), source.randint(0, 1), source.choice(["", "except "])
    text = f"a(n) = {formula}" + ("" if low is None else f" for n >= {low}")
    text += f", {word}a({place}) = {term(place) + off}"
    text += source.choice([", where x = 2", " for x = 2", " assuming x = 2"])
    if off and not word and place >= (2 if low is None else low):
        with pytest.raises(InvalidInputError):
            hts(text)
        return
    truth = [term(n) + off * (n == place) if n == place or n >= (low or 0) else 0 for n in range(9)]
    assert hts(text)[:9] == truth, text


def test_random_statements():
    source = Random(6)
    for _ in range(20):
        check_random_statement(source)


def test_a_tie_beside_an_irrational_number_goes_to_even():
    assert hts("Round[Sin[n Pi/6]]")[:6] == [0, 0, 1, 1, 1, 0]
    assert hts("Round[(1 + Sqrt[2])^n/2]")[:4] == [0, 1, 3, 7]


def test_binomials_of_pari_at_negative_integers():
    # PARI 2.17 gives these.
    assert hts("(PARI) a(n) = binomial(n - 3, n - 4)")[:6] == [-3, -2, -1, 0, 1, 2]
