r"""
Algebraic numbers as they are written: square roots, other radicals, cosines, or named roots.

Each way is a linear problem in the field that the number generates; the first that has a solution
is taken.

EXAMPLES::

    sage: from sage_hts.syntax.text import to_text
    sage: from sage_hts.constants.trees.radicals import algebraic_terms, cyclotomic
    sage: numbers, z = cyclotomic(8)
    sage: [(c, to_text(node)) for c, node in algebraic_terms(numbers, z + 1/z)]
    [(1, 'sqrt(2)')]
"""

from __future__ import annotations

from functools import lru_cache

from sage.all import QQ, ZZ, lcm, matrix, pari

from sage_hts import limits
from sage_hts.aliases import Ball, Matrix, Polynomial, Rational, Scalar
from sage_hts.constants.abelian import fixed_field, power_sum, rows_of, units
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.numbers import (
    RATIONAL_NUMBERS,
    Numbers,
    abelian_numbers,
    isolated_roots,
    projection,
    root_position,
    squarefree_part,
)
from sage_hts.constants.trees.polynomials import content, expanded
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node

Combination = list[tuple[Rational, Node]]  # rational coefficients of trees
_BITS = 512


def _check_order(order: int) -> None:
    limits.check("field_degree", int(order**0.5) // 2, "the degree of a root of unity")
    limits.check("field_degree", pari.eulerphi(order), "the degree of a root of unity")


@remembered
def cosine(turns: Rational) -> tuple[Numbers, Scalar]:
    """Return the field of ``cos(2*pi*turns)``, and that number in it."""
    step, order = int(turns.numerator()), int(turns.denominator())
    _check_order(order)
    if order % 4 == 2:
        numbers, opposite = cosine(turns + QQ((1, 2)))
        return numbers, -opposite
    value = power_sum(order, [(step, 1), (-step, 1)]) / 2
    if value.degree() < 1:
        return RATIONAL_NUMBERS, value[0]
    numbers, placement = abelian_numbers(fixed_field(order, [1, -1]))
    return numbers, numbers.field.element(placement.coordinates(value, order))


@remembered
def cyclotomic(order: int) -> tuple[Numbers, Scalar]:
    """Return the field of ``exp(2*pi*I/order)``, and that number in it."""
    _check_order(order)
    if order < 3:
        return RATIONAL_NUMBERS, QQ(-1) ** (order - 1)
    if order % 4 == 2:
        numbers, root = cyclotomic(order // 2)
        return numbers, -(root ** ((order + 2) // 4))
    numbers, placement = abelian_numbers(fixed_field(order, [1]))
    return numbers, numbers.field.element(placement.coordinates(RATIONALS.n, order))


@remembered
def algebraic_terms(numbers: Numbers, a: Scalar) -> Combination:
    """Write ``a`` as a sum. The result depends on the number, not on the field that it is in."""
    rational = numbers.field.rational(a)
    if rational is not None:
        return [(rational, tree.ONE)] if rational else []
    if numbers.degree == 2:
        rational, weight = numbers.field.coordinates(a)
        root = _square_root_tree(-numbers.modulus[0])
        return [(rational, tree.ONE)] * bool(rational) + [(weight, root)]
    if numbers.degree > 8 and (place := numbers.placement):
        # A single cosine is named without making its own field, which is slow.
        poly = place.lifted(a.list())
        wave = _waves(place.field.conductor).get(poly.monic())
        # At a multiple of pi/12 or of a larger part of pi, it may be a sum of square roots.
        if wave and tree.number_in(wave[1].args[0]).denominator() > 12:
            return [(poly.leading_coefficient() / wave[0], wave[1])]
    small = numbers.generated([a])
    if small is not numbers:
        return algebraic_terms(small, projection(numbers, small)(a))
    return _terms(numbers, a)


def positive_first(terms: list[Node]) -> Node:
    """Return the sum of two terms without a leading minus sign, if that is possible."""
    signs = [tree.number_in(term) > 0 for term in terms]
    if signs == [False, True] and tree.IMAGINARY not in tree.factors(terms[1]):
        terms = terms[::-1]
    return tree.add(*terms)


def _terms(numbers: Numbers, a: Scalar) -> Combination:
    for method in (_square_roots, _pure_radical, _trigonometric, _nested_square_root):
        terms = method(numbers, a)
        if terms is not None:
            return [(c, node) for c, node in terms if c]
    poly = numbers.field.minimal_polynomial(a)
    return [(QQ.one(), root_of(poly, root_position(poly, lambda bits: numbers.ball(a, bits))))]


def _sharp_ball(numbers: Numbers, a: Scalar) -> Ball:
    """Enclose a nonzero number so that its direction shows, however much its terms cancel."""
    bits = _BITS
    while (ball := numbers.ball(a, bits)).accuracy() < 64:
        bits *= 2
    return ball


def _in_basis(a: Scalar, basis: list[tuple[Scalar, Node]]) -> Combination:
    rows = matrix(QQ, [b.list() for b, _ in basis])
    return list(zip(rows.solve_left(a.vector()), (node for _, node in basis)))


@remembered
def _square_root_basis(numbers: Numbers) -> list[tuple[Scalar, Node]] | None:
    field = numbers.field
    if not ZZ(numbers.degree).is_power_of(2):
        return None
    if numbers.degree > 4 and numbers.placement and not numbers.placement.field.is_multiquadratic():
        return None
    integral = pari(numbers.modulus.numerator()).change_variable_name("x").polredbest()
    radicands = [squarefree_part(ZZ(pair[0].poldisc())) for pair in integral.nfsubfields(2)]
    if len(radicands) != numbers.degree - 1:
        return None
    basis = [(field.one, tree.ONE)]
    for d in sorted(radicands, key=lambda d: (d < 0, abs(d))):
        root = field.roots(field.n**2 - d)[0]
        ball = _sharp_ball(numbers, root)
        basis.append((root if ball.real() + ball.imag() > 0 else -root, _square_root_tree(d)))
    return basis


def _square_root_tree(d: Rational) -> Node:
    node = tree.power(abs(d), tree.HALF) if abs(d) > 1 else tree.ONE
    return tree.mul(tree.IMAGINARY, node) if d < 0 else node


def _square_roots(numbers: Numbers, a: Scalar) -> Combination | None:
    return _in_basis(a, basis) if (basis := _square_root_basis(numbers)) else None


def _real_radical(numbers: Numbers, a: Scalar) -> tuple[int, Rational] | None:
    """Return the sign of a real ``a`` and ``abs(a)^degree``, if that is rational."""
    power, ball = numbers.field.rational(a**numbers.degree), _sharp_ball(numbers, a)
    if power is None or not ball.imag().contains_zero():
        return None
    return (1 if ball.real() > 0 else -1), abs(power)


def _radical_term(value: Rational, exponent: Rational) -> tuple[Rational, Node]:
    """Write a rational power of a positive rational number, with small radicands."""
    coefficient, groups = QQ.one(), dict[Rational, Rational]()
    for part, sign in ((value.numerator(), 1), (value.denominator(), -1)):
        for prime, e in part.factor(limit=10**4):
            power = sign * e * exponent
            coefficient *= prime ** power.floor()
            rest = power - power.floor()
            groups[rest] = groups.get(rest, 1) * prime
    return coefficient, tree.mul(*(tree.power(b, e) for e, b in sorted(groups.items()) if e))


def _pure_radical(numbers: Numbers, a: Scalar) -> Combination | None:
    field, degree = numbers.field, numbers.degree
    if numbers.placement:
        return None  # the field of a real radical is not normal
    for base in (a - field.offset(a), field.generator):
        if (radical := _real_radical(numbers, base)) is not None:
            basis = []
            for i in range(degree):
                coefficient, node = _radical_term(radical[1], QQ((i, degree)))
                basis.append(((radical[0] * base) ** i / coefficient, node))
            return _in_basis(a, basis)
    return None


def _angle(name: str, turns: Rational) -> Node:
    return tree.call(name, tree.mul(2 * turns, tree.PI))


def _root_power(order: int, turns: Rational) -> Polynomial:
    """Return ``exp(2*pi*I*turns)`` as a polynomial in the first root of unity of this order."""
    steps = turns * order
    if steps.denominator() == 1:
        return power_sum(order, [(int(steps), 1)])
    return power_sum(order, [(int(steps + QQ((order, 2))), -1)])


@lru_cache(maxsize=32)
def _waves(order: int) -> dict[Polynomial, tuple[Rational, Node]]:
    """Return the cosines, sines and exponentials in a cyclotomic field, by monic multiples."""
    size, named = int(lcm(order, 2)), []
    for k in range(1, (size + 3) // 4):
        turns = QQ((k, size))
        other = QQ((1, 4)) - turns
        name = ("cos", turns) if turns.denom() <= other.denom() else ("sin", other)
        named.append(((_root_power(order, turns) + _root_power(order, -turns)) / 2, _angle(*name)))
    for k in range(1, size // 2):
        node = tree.call("exp", tree.mul(QQ((2 * k, size)), tree.IMAGINARY, tree.PI))
        named.append((_root_power(order, QQ((k, size))), node))
    return {poly.monic(): (poly.lc(), node) for poly, node in reversed(named)}


def _tangent(order: int, poly: Polynomial, ball: Ball) -> Combination | None:
    """Name a multiple of a tangent, from its polynomial in the root of unity and its value."""
    unit = order * content(poly.list()) / ball
    for k in range(1, 0 if order % 4 else order // 2):
        # Times the order, the polynomial of a tangent has integer coefficients.
        if (unit * (ball.parent().pi() * k / order).tan()).contains_integer():
            # It is I*(2/(1 - w) - 1) for w = -z^k, and 1/(1 - w) is the mean of -j*w^j.
            terms = ((order // 4 + j * (k + order // 2), -2 * j or -order) for j in range(order))
            tangent = power_sum(order, terms) / order
            if tangent.monic() == poly.monic():
                return [(poly.lc() / tangent.lc(), _angle("tan", QQ((k, 2 * order))))]
    return None


@lru_cache(maxsize=32)
def _wave_basis(order: int) -> tuple[Matrix, list[Node]]:
    """Return the matrix from the powers of the root of unity to cosines and sines, and those."""
    half, basis = len(units(order)) // 2, [(RATIONALS.polys.one(), tree.ONE)]
    for k in range(1, half):
        basis.append((power_sum(order, [(k, 1), (-k, 1)]) / 2, _angle("cos", QQ((k, order)))))
    for k in range(1, half + 1):
        sine = tree.mul(tree.IMAGINARY, _angle("sin", QQ((k, order))))
        basis.append((power_sum(order, [(k, 1), (-k, -1)]) / 2, sine))
    return ~rows_of([poly for poly, _ in basis], 2 * half), [node for _, node in basis]


def _trigonometric(numbers: Numbers, a: Scalar) -> Combination | None:
    if numbers.placement is None:
        return None
    order, poly = numbers.placement.field.conductor, numbers.placement.lifted(a.list())
    if len(units(order)) > limits.limit("field_degree"):
        return None
    if wave := _waves(order).get(poly.monic()):
        return [(poly.lc() / wave[0], wave[1])]
    if tangent := _tangent(order, poly, _sharp_ball(numbers, a)):
        return tangent
    change, nodes = _wave_basis(order)
    return list(zip((rows_of([poly], len(nodes)) * change).list(), nodes))


def _nested_square_root(numbers: Numbers, a: Scalar) -> Combination | None:
    if numbers.degree != 4:
        return None
    field = numbers.field
    others = [b for b in field.roots(field.lift(field.minimal_polynomial(a))) if b != a]
    if len(others) != 1:
        return None
    middle, root = (a + others[0]) / 2, (a - others[0]) / 2
    square, ball = algebraic_terms(numbers, root**2), _sharp_ball(numbers, root)
    imaginary = ball.real().contains_zero()
    below = lcm([c.denominator() for c, _ in square])
    parts = [tree.scaled(-c * below if imaginary else c * below, node) for c, node in square]
    radicand = tree.scaled(1 / below, positive_first(parts))
    node = tree.mul(tree.IMAGINARY if imaginary else tree.ONE, tree.power(radicand, tree.HALF))
    sign = 1 if (ball.imag() if imaginary else ball.real()) > 0 else -1
    return [*algebraic_terms(numbers, middle), (QQ(sign), node)]


def root_of(poly: Polynomial, position: int) -> Node:
    """Name a root of a polynomial over QQ by as many decimals as single it out, at least 6."""
    roots, variable = isolated_roots(poly), tree.symbol("r")
    root = roots[position]
    gap = min(abs(root - other).lower() for other in roots if other is not root)
    scale = ZZ(10) ** 6
    while scale * gap < 100:
        scale *= 10
    real, imaginary = ((x.mid() * scale).round() / scale for x in (root.real(), root.imag()))
    near = tree.add(real, tree.scaled(imaginary, tree.IMAGINARY))
    return tree.call(
        "root_of", expanded(poly.numerator().change_ring(QQ).list(), variable), variable, near
    )
