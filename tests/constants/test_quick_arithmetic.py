"""Fractions, residues and polynomials over them, against their values at a point."""

import gc
import weakref
from random import Random

import pytest
from sage.all import QQ, PowerSeriesRing, primes_first_n

from sage_hts import gf_to_hts, holonomic_re, hts, hts_solutions
from sage_hts.constants import caches
from sage_hts.constants.field import RATIONALS, Extension, extension
from sage_hts.constants.rational_functions import rational_functions
from sage_hts.constants.torsion import degeneracy
from sage_hts.terms import periodic
from sage_hts.terms.linear import characteristic_polynomial

n = RATIONALS.n
POINT = (QQ((101, 7)), QQ((-53, 11)))
CUBIC = extension(RATIONALS, n**3 - n - 1)


def fields():
    for size in (1, 2):
        base = rational_functions(size)
        yield base
        yield extension(base, base.mapped(base.scalar, CUBIC.modulus))


def element(source, field):
    if isinstance(field, Extension):
        return field.element([element(source, field.base) for _ in range(source.randint(1, 3))])
    a, b, c = (source.choice(field.ring.gens()) + source.randint(-1, 1) for _ in range(3))
    return source.choice([a, 3 * a * b, a / (2 * c), 1 / (b * c), field.one, field.zero])


def polynomial(source, field, degree):
    leading = next(c for c in iter(lambda: element(source, field), None) if c)
    return field.polys([*(element(source, field) for _ in range(degree)), leading])


def value(field, a):
    if isinstance(field, Extension):
        return CUBIC.element([value(field.base, c) for c in field.coordinates(a)])
    top, bottom = a.numerator(), a.denominator()
    assert bottom.lc() == 1
    assert top.gcd(bottom).is_constant()
    return top(*POINT[: field.size]) / bottom(*POINT[: field.size])


@pytest.mark.parametrize("field", [*fields()])
def test_arithmetic_commutes_with_evaluation(field):
    source = Random(1)
    target = CUBIC if isinstance(field, Extension) else RATIONALS

    def image(poly):
        return target.mapped(lambda a: value(field, a), poly)

    for _ in range(12):
        a, b = element(source, field), element(source, field)
        x, y = value(field, a), value(field, b)
        assert [value(field, c) for c in (a + b, a - b, a * b, a - a)] == [x + y, x - y, x * y, 0]
        assert not b or value(field, a / b) == x / y
    for degree in (0, 1, 2):
        f, g = polynomial(source, field, 2), polynomial(source, field, degree)
        assert image(f * g) == image(f) * image(g)
        assert tuple(map(image, f.quo_rem(g))) == image(f).quo_rem(image(g))
        assert image(g.monic()) == image(g).monic()
        assert image(field.linear(f, QQ((2, 3)), -5)) == image(f)(2 * target.n / 3 - 5)
        h = polynomial(source, field, 1)
        assert image(field.gcd(f * h, g * h)) == target.gcd(image(f * h), image(g * h))


@pytest.mark.parametrize("modulus", [n**2 + 1, n**2 - n / 2 - QQ((1, 3)), n**3 - n / 5 - 7])
@pytest.mark.parametrize("size", [1, 2])
def test_planted_factors_over_parameters_and_a_number_field(size, modulus):
    source, base = Random(size), rational_functions(size)
    field = extension(base, base.mapped(base.scalar, modulus))
    for _ in range(3):
        one, two = (field.element([element(source, base), base.ring.gen() + i]) for i in range(2))
        # The norm lies over the base, so only the number field splits it.
        poly = field.lift(field.norm(field.n - one)) * (field.n - two) ** 2
        factors = field.factor(poly)
        assert field.polys.prod(f**e for f, e in factors) == poly
        assert (field.n - one, 1) in factors
        assert (field.n - two, 2) in factors


@pytest.mark.parametrize(
    "text",
    [
        "chebyshev_T(n, x)*chebyshev_T(n, y)*chebyshev_T(n, 2)",
        "chebyshev_U(n, x)*chebyshev_U(n + 1, y)*n!/(n + x)",
        "root_sum(r^n*rising_factorial(r, n), r, r^2 - x*r - 1)*chebyshev_U(n, y)*floor(n/2)",
    ],
)
def test_products_of_traces_with_parameters(text):
    values = hts(text)[:6]
    expected = hts(text.replace("x", "5").replace(" y", " 7"))[:6]
    assert [value(x=5, y=7) for value in values] == expected


@pytest.mark.parametrize("size", [2, 3])
def test_conjugate_roots_of_a_parameter_leave_its_field(size):
    roots = [f"(exp(2*pi*I*{k}/{size})*x^(1/{size}))" for k in range(size)]
    s = hts(" + ".join(f"{r}^n/(1 + y*{r} + {r}^2)" for r in roots))
    expected = hts(f"root_sum(r^n/(1 + 3*r + r^2), r, r^{size} - 5)")
    assert [value(x=5, y=3) for value in s[:7]] == expected[:7]
    assert s.base_ring() is QQ["x, y"].fraction_field()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2^floor(n/2)", n**2 - 2),
        ("(1 + I)^n + (1 - I)^n", n**2 - 2 * n + 2),
        ("floor(n/2) + cos(2*n*pi/3)*2^n", (n - 1) ** 2 * (n + 1) * (n**2 + 2 * n + 4)),
        ("0", n**0),
    ],
)
def test_characteristic_polynomials_are_least(text, expected):
    assert characteristic_polynomial(hts(text)._sequence.formula) == expected


def test_a_tower_with_rational_moduli_has_the_roots_of_both_steps():
    below = extension(RATIONALS, n**2 - 2)
    field = extension(below, below.n**2 + 2)
    assert len(field.roots(field.polys([field.one, field.zero, field.one]))) == 2


def test_solutions_of_high_order_with_a_parameter():
    text = "(n^2 + a*n + 1/(a + 1))*n! + 2^n + 3^n + a^n + (n + a)*(-1)^n + 5^n"
    basis = hts_solutions(holonomic_re(text))
    assert len(basis) == 6
    quotients = [s[4] / s[3] for s in basis]
    planted = hts("(n^2 + a*n + 1/(a + 1))*n!")
    assert planted[4] / planted[3] in quotients


@pytest.mark.parametrize("bottom", ["1 - z - z^90", "2 - 3*z^7 + 5*z^41", "1 - z^3 - z^45"])
def test_characteristic_polynomials_of_high_degree(bottom):
    ring = PowerSeriesRing(QQ, "z", default_prec=120)
    assert gf_to_hts(f"1/({bottom})")[:120] == (1 / ring(QQ["z"](bottom))).padded_list(120)


def test_quotients_of_conjugates_that_are_roots_of_unity():
    plain = extension(RATIONALS, n**5 - n - 1)
    # The roots are those of the quintic, times the two primitive cube roots of unity.
    cube_root = extension(RATIONALS, n**2 + n + 1)
    twisted = cube_root.norm(plain.modulus(cube_root.n * cube_root.generator))
    cases = [(n**11 - n - 1, 1), (twisted, 3), (n**12 - n**4 - 1, 4), (twisted(n**2), 6)]
    for poly, expected in cases:
        field = extension(RATIONALS, poly)
        assert degeneracy(field, field.generator) == expected


@pytest.mark.parametrize("prime", [2, 3, 5, 11])
def test_a_prime_modulus_has_the_canonical_form_of_its_square(prime):
    source = Random(prime)
    for _ in range(40):
        values = [source.randint(0, 2) for _ in range(prime)]
        short, long = (
            {(m, r): values[r % prime] for r in range(m) if values[r % prime]}
            for m in (prime, prime**2)
        )
        assert periodic.canonical(short) == periodic.canonical(long)


def test_fields_in_use_outlive_the_caches_and_others_do_not():
    kept = hts("(1 + sqrt(1013))^n")
    formula = gf_to_hts("1/(1 - z - 1019*z^3)")._sequence.formula
    dropped = weakref.ref(next(iter(formula.blocks)).kernel.field)
    del formula
    for prime in primes_first_n(caches.FIELDS):
        extension(RATIONALS, n**2 - n + 10**6 * prime)
    gc.collect()
    assert dropped() is None
    again = hts("(1 + sqrt(1013))^n")
    assert again._sequence.ground is kept._sequence.ground
    assert again == kept
