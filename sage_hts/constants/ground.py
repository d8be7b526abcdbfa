r"""
Ground fields: the fields that concrete constants generate.

A ground field is built in three steps: rational functions in *atoms* (parameters and transcendental
constants, taken to be independent), a number field, and roots of prime degree of non-constant
elements, such as ``sqrt(x^2 - 1)``. Roots of single atoms refine the atom instead.

EXAMPLES::

    sage: from sage_hts.constants.elementary import pi, root
    sage: ground = (root(pi(), 2) + root(pi(), 3)).ground
    sage: [(atom.base.op, atom.root) for atom in ground.atoms]
    [('pi', 6)]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import starmap
from math import gcd, lcm, prod
from typing import NamedTuple
from zlib import crc32

from sage.all import QQ, PolynomialRing

from sage_hts import limits
from sage_hts.aliases import Ball, Rational, Scalar
from sage_hts.constants import enclosures
from sage_hts.constants import field as fields
from sage_hts.constants import numbers as number_fields
from sage_hts.constants.caches import remembered, unique
from sage_hts.constants.field import AbstractField, Extension, Map, Restriction, identity
from sage_hts.constants.numbers import RATIONAL_NUMBERS, Numbers
from sage_hts.constants.rational_functions import rational_functions
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import order, text, tree
from sage_hts.syntax.tree import Node

Exponents = tuple[int, ...]
Monomials = dict[Exponents, Scalar]  # a polynomial in several variables
# Checks of a root that a sample has chosen. They need signs, so ``branches`` enters them.
BRANCH_CHECKS: list[Callable[[GroundField, Scalar, int, Node], None]] = []


class Atom(NamedTuple):
    """The generator ``base^(1/root)``. Powers of ``exp(u)`` mean ``exp(u/root)``."""

    base: Node
    root: int = 1

    def power(self, exponent: Rational) -> Node:
        ratio = QQ(exponent) / self.root
        if self.base.op == "exp":
            return tree.call("exp", tree.mul(ratio, self.base.args[0]))
        return tree.power(self.base, ratio)

    def is_circular(self) -> bool:
        """Tell whether this is the exponential of an imaginary number."""
        return self.base.op == "exp" and tree.IMAGINARY in tree.factors(self.base.args[0])


@dataclass(frozen=True)
class Radical:
    """The principal root of prime ``degree`` of the element ``value`` of ``ground``."""

    radicand: Node
    degree: int
    ground: GroundField = field(compare=False)
    value: Scalar = field(compare=False)

    def ball(self, bits: int) -> Ball:
        return principal_root(self.ground.ball(self.value, bits), self.degree)


def principal_root(ball: Ball, degree: int) -> Ball:
    return enclosures.principal_power(ball, QQ((1, degree))) if degree > 1 else ball


def sample_value(name: str) -> Rational:
    """Return the value of a parameter in enclosures. It proves nothing of the other values."""
    return (1 + QQ((crc32(f"{name} 0".encode()), 2**32 + 15))) / 3


class GroundField:
    """A field of constants; :func:`ground_field` and :func:`join` make them."""

    def __init__(
        self, atoms: tuple[Atom, ...], numbers: Numbers, radicals: tuple[Radical, ...]
    ) -> None:
        self.atoms, self.numbers, self.radicals = atoms, numbers, radicals
        lower: list[Extension] = []
        if radicals:
            last, below = radicals[-1], ground_field(atoms, numbers, radicals[:-1])
            radicand = below.field.polys([embedding(last.ground, below)(last.value)])
            top = fields.extension(below.field, below.field.n**last.degree - radicand)
            lower = below._layers
        elif atoms:
            functions = rational_functions(len(atoms))
            top = fields.extension(functions, functions.mapped(functions.scalar, numbers.modulus))
        else:
            top = numbers.field
        self._layers: list[Extension] = [*lower, top]  # the numbers, and then each radical
        self.field: AbstractField = top if top.degree > 1 else top.base

    def expand(self, a: Scalar) -> tuple[Monomials, Monomials]:
        """
        Return a numerator and a denominator of ``a``, each as exponents with their coefficients.

        The numerator is in the atoms and then the radicals, over the number field. The denominator
        is in the atoms, over QQ.
        """
        if not self.atoms:
            return ({(): a} if a else {}), {(): QQ.one()}
        parts: Monomials = {(): a}
        for layer in reversed(self._layers):
            split = ((e, layer.coordinates(b)) for e, b in parts.items())
            parts = {(i, *e): c for e, row in split for i, c in enumerate(row) if c}
        functions = rational_functions(len(self.atoms))
        common = functions.denominator([*parts.values()])
        rows: dict[Exponents, list[Rational]] = {}
        for (i, *powers), part in parts.items():
            for e, c in functions.terms(part.numerator() * (common // part.denominator())).items():
                rows.setdefault((*e, *powers), [QQ.zero()] * self.numbers.degree)[i] = c
        top = {e: self.numbers.field.element(row) for e, row in rows.items()}
        return top, functions.terms(common)

    def assemble(self, top: Monomials, bottom: Monomials | None = None) -> Scalar:
        """Invert :meth:`expand`. Exponents of radicals may be left out, as in a denominator."""
        size, numbers = len(self.atoms), self.numbers.field
        if not size:
            return numbers.ring(top.get((), 0))
        functions, count = rational_functions(size), len(self.radicals)
        parts: dict[Exponents, Monomials] = {}
        for e, a in top.items():
            powers = e[size:] or (0,) * count
            for i, c in enumerate(numbers.coordinates(numbers.ring(a))):
                parts.setdefault((i, *powers), {})[e[:size]] = c
        common = bottom and functions.of_terms(bottom)
        values = {e: functions.fraction(functions.of_terms(p), common) for e, p in parts.items()}
        for layer in self._layers:
            rests, zero, places = {e[1:] for e in values}, layer.base.zero, range(layer.degree)
            values = {e: layer.element([values.get((i, *e), zero) for i in places]) for e in rests}
        return values.get((), self.field.zero)

    def common_denominator(self, elements: Iterable[Scalar]) -> Scalar:
        """Return the least polynomial in the atoms that clears the elements' denominators."""
        scale = self.field.one
        for a in elements if self.atoms else ():
            scale *= self.assemble(self.expand(a * scale)[1])
        return scale

    def monomial(self, exponents: Iterable[int], coefficient: Scalar = 1) -> Scalar:
        """Return a number times powers of the atoms and then the radicals; none is negative."""
        return self.assemble({tuple(exponents): coefficient})

    def ball(self, a: Scalar, bits: int) -> Ball:
        """Enclose ``a``, with the parameters at their sample values."""
        if not self.atoms:
            return self.numbers.ball(a, bits)
        point = [_atom_ball(atom, bits) for atom in self.atoms]
        point += [radical.ball(bits) for radical in self.radicals]

        def term(exponents: Exponents, c: Scalar) -> Ball:
            number = self.numbers.ball(self.numbers.field.ring(c), bits)
            return prod(map(pow, point, exponents), start=number)

        top, bottom = (sum(starmap(term, side.items())) for side in self.expand(a))
        return top / bottom

    def parameters(self) -> set[str]:
        return {name for atom in self.atoms for name in tree.free_symbols(atom.base)}

    def has_transcendentals(self) -> bool:
        return any(atom.base.op != "symbol" for atom in self.atoms)

    def generated(self, elements: Iterable[Scalar]) -> GroundField:
        """Return the smallest ground field that holds ``elements``."""
        if not self.atoms:
            return ground_field((), self.numbers.generated(elements), ())
        steps, coefficients = [0] * (len(self.atoms) + len(self.radicals)), list[Rational]()
        for a in elements:
            top, bottom = self.expand(a)
            coefficients += top.values()
            for e in (*top, *bottom):
                steps[: len(e)] = map(gcd, steps, e)
        atoms = [Atom(a.base, a.root // gcd(a.root, s)) for a, s in zip(self.atoms, steps) if s]
        result = ground_field(tuple(atoms), self.numbers.generated(coefficients), ())
        for radical, step in zip(self.radicals, steps[len(self.atoms) :]):
            if step:
                result = with_radical(join(result, radical.ground), radical)
        return result if set(result.radicals) <= set(self.radicals) else self


@lru_cache(maxsize=1024)
def _atom_ball(atom: Atom, bits: int) -> Ball:
    point = {name: tree.number(sample_value(name)) for name in tree.free_symbols(atom.base)}
    if atom.base.op == "exp":
        return enclosures.enclose(tree.substitute(atom.power(1), point), bits)
    return principal_root(enclosures.enclose(tree.substitute(atom.base, point), bits), atom.root)


ground_field = unique(GroundField)
RATIONAL_GROUND = ground_field((), RATIONAL_NUMBERS, ())


@remembered
def radical_value(ground: GroundField, radical: Radical) -> Scalar:
    """Return the radical as an element, or ``None``; its radicand must lie in ``ground``."""
    size = len(ground.atoms)
    if radical in ground.radicals:
        return ground.monomial([0] * size + [int(r == radical) for r in ground.radicals])
    own = ground.field
    radicand = own.polys([embedding(radical.ground, ground)(radical.value)])
    poly = own.n**radical.degree - radicand
    factor = number_fields.factor_with_root(own, ground.ball, poly, radical.ball)
    if factor == poly:
        return None
    if factor.degree() > 1:
        raise UnsupportedInputError(f"cannot relate the roots of {text.to_text(radical.radicand)}")
    # The root of a number may be a quotient of radicals whose branches change with a parameter.
    check_branch(ground, -factor[0], radical.degree, radical.radicand)
    return -factor[0]


def check_branch(ground: GroundField, root: Scalar, degree: int, radicand: Node) -> None:
    """Refuse a root that is principal at the sample, unless it is so at the other parameters."""
    for check in BRANCH_CHECKS if ground.parameters() else ():
        check(ground, root, degree, radicand)


def with_radical(ground: GroundField, radical: Radical) -> GroundField:
    if radical_value(ground, radical) is not None:
        return ground
    degree = prod(r.degree for r in (*ground.radicals, radical)) * ground.numbers.degree
    limits.check("field_degree", degree, "the degree of the field of the algebraic constants")
    return ground_field(ground.atoms, ground.numbers, (*ground.radicals, radical))


def join(*grounds: GroundField) -> GroundField:
    """Return a ground field that holds all the given ones."""
    result = RATIONAL_GROUND
    for ground in dict.fromkeys(grounds):
        if result is RATIONAL_GROUND:
            result = ground
        elif ground is not result and ground is not RATIONAL_GROUND:
            result = _join(result, ground)
    return result


@remembered
def _join(left: GroundField, right: GroundField) -> GroundField:
    roots: dict[Node, int] = {}
    for base, root in (*left.atoms, *right.atoms):
        roots[base] = lcm(root, roots.get(base, 1))
    bases = sorted(roots, key=lambda base: (base != tree.PI, order.sort_key(base)))
    atoms = tuple(Atom(base, roots[base]) for base in bases)
    result = ground_field(atoms, number_fields.composite(left.numbers, right.numbers), ())
    # A radicand is larger than the radicals inside it, so those come first.
    radicals = dict.fromkeys((*left.radicals, *right.radicals))
    for radical in sorted(radicals, key=lambda r: (order.sum_key(r.radicand), r.degree)):
        result = with_radical(result, radical)
    return result


def contains(large: GroundField, small: GroundField) -> bool:
    if number_fields.inclusion(small.numbers, large.numbers) is None:
        return False
    roots = dict(large.atoms)
    if any(base not in roots or roots[base] % root for base, root in small.atoms):
        return False
    return all(radical_value(large, radical) is not None for radical in small.radicals)


@remembered
def embedding(small: GroundField, large: GroundField) -> Map:
    """Return the inclusion of one field in another that holds it."""
    if small is large:
        return identity
    if small is RATIONAL_GROUND:
        return large.field.scalar
    if small.radicals:
        assert isinstance(small.field, Extension)
        below = ground_field(small.atoms, small.numbers, small.radicals[:-1])
        image = radical_value(large, small.radicals[-1])
        return small.field.homomorphism(embedding(below, large), image)
    embed = number_fields.inclusion(small.numbers, large.numbers)
    assert embed is not None
    if not large.atoms:
        return embed
    places = {base: (i, root) for i, (base, root) in enumerate(small.atoms)}

    def move(e: Exponents) -> Exponents:
        return tuple(
            e[places[base][0]] * root // places[base][1] if base in places else 0
            for base, root in large.atoms
        )

    def apply(a: Scalar) -> Scalar:
        top, bottom = small.expand(a)
        return large.assemble(
            {move(e): embed(c) for e, c in top.items()},
            {move(e): c for e, c in bottom.items()},
        )

    return apply


@remembered
def mean(large: GroundField, small: GroundField) -> Map:
    """
    Return the mean of the conjugates over a subfield from :meth:`GroundField.generated`.

    The map fixes ``small``. It is meant for elements without the atoms that ``small`` lacks.
    """
    if small is large:
        return identity
    project, size = number_fields.projection(large.numbers, small.numbers), len(large.atoms)
    if not size:
        return project
    bases = [atom.base for atom in large.atoms]
    kept = [(bases.index(base), dict(large.atoms)[base] // root) for base, root in small.atoms]
    kept += [(size + large.radicals.index(radical), 1) for radical in small.radicals]
    steps = [dict(kept).get(i, 0) for i in range(size + len(large.radicals))]

    def survivors(terms: Monomials) -> Monomials:
        return {
            tuple(e[i] // step for i, step in kept if i < len(e)): c
            for e, c in terms.items()
            if all(x % step == 0 if step else x == 0 for x, step in zip(e, steps))
        }

    def apply(a: Scalar) -> Scalar:
        top, bottom = large.expand(a)
        wide = bottom
        for i, step in kept:
            if i < size and any(e[i] % step for e in wide):
                wide = _widened(wide, size, i, step)
        if wide is not bottom:
            top = large.expand(a * large.assemble(wide))[0]
        return small.assemble({e: project(c) for e, c in survivors(top).items()}, survivors(wide))

    return apply


def _widened(poly: Monomials, size: int, i: int, step: int) -> Monomials:
    """Return a multiple of a denominator that is a polynomial in a power of the ``i``-th atom."""
    ring = PolynomialRing(QQ, size + 1, "v")
    old, new = ring.gen(i), ring.gen(size)
    norm = ring({(*e, 0): c for e, c in poly.items()}).resultant(old**step - new**step, old)
    return {tuple(e)[:-1]: c for e, c in norm.subs({new: old}).dict().items()}


def restriction(large: GroundField, small: GroundField) -> Restriction:
    """Return ``small`` as a subfield of ``large``, under the conditions of :func:`mean`."""
    index = large.numbers.degree // small.numbers.degree
    index *= prod(r.degree for r in large.radicals if r not in small.radicals)
    index *= prod(dict(large.atoms)[base] // root for base, root in small.atoms)
    average, scale = mean(large, small), small.field.scalar(index)
    return Restriction(small.field, embedding(small, large), lambda a: average(a) * scale, index)
