r"""
Going up and down between simple extensions of one field, without a splitting field.

Up, a primitive element comes from a squarefree norm (Trager, 1976). Down, a subfield is found by
linear algebra on traces.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS, extension
    sage: from sage_hts.constants.towers import adjoin
    sage: K = extension(RATIONALS, RATIONALS.n^2 - 2)
    sage: larger = adjoin(K, K.n^2 - 3)
    sage: larger.field.degree, larger.root^2
    (4, 3)
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from operator import mul
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants import field as fields
from sage_hts.constants.field import (
    Extension,
    Map,
    Restriction,
    extension,
    identity,
    norm,
)


class Adjunction(NamedTuple):
    """A larger extension of the same base, the map into it, and the new root."""

    field: Extension
    embed: Map
    root: Scalar


def adjoin(field: Extension, poly: Polynomial) -> Adjunction:
    """Adjoin a root of the monic irreducible ``poly``."""
    if poly.degree() == 1:
        return Adjunction(field, identity, -poly[0])
    if field.degree == 1:
        larger = extension(field.base, poly)
        return Adjunction(larger, larger.embed, larger.generator)
    step, below = field.separate(poly)
    larger = extension(field.base, below)
    # The old generator t is the one common root of its modulus and of poly(new - step*t).
    root = larger.polys([larger.generator, larger.scalar(-step)])
    modulus, other = larger.lift(field.modulus), larger.polys.zero()
    for c in reversed(poly.list()):
        other = (other * root + larger.polys([*map(larger.embed, c.list())])) % modulus
    old = -larger.gcd(modulus, other)[0]
    return Adjunction(larger, field.homomorphism(larger.embed, old), root(old))


class Subfield:
    """
    The subfield of ``large`` that ``elements`` generate over its base, or over ``below``.

    The generator depends only on the list of elements, not on the field that they are given in.
    So conjugate lists give the same ``field`` and the same ``images``.
    """

    field: Extension
    index: int
    is_identity: bool
    embed: Map
    _line: Polynomial  # the generator of ``large`` in ours, if that is linear
    _different: Scalar

    def __init__(
        self,
        large: Extension,
        elements: Sequence[Scalar],
        below: Extension | Restriction | None = None,
    ) -> None:
        self._large, self._below = large, below or Restriction(large.base, identity, identity, 1)
        base, lower = self._below.base, self._below.embed
        for generator in _primitive_candidates(large, elements):
            poly = large.minimal_polynomial(generator)
            if below:
                poly = base.squarefree(norm(large.base, below, poly))
            self.field, self.generator = extension(base, poly), generator
            self.index = large.degree * self._below.degree // self.field.degree
            is_same = large.degree == 1 or generator == large.generator
            self.is_identity = is_same and self.field is large and not below
            self.embed = self.field.homomorphism(lambda a: large.embed(lower(a)), generator)
            self._line = None if below else large.inverse_line(generator)
            self._different = None
            self.images = [*map(self.restrict, elements)]
            if self.index == 1 or all(self.embed(b) == a for a, b in zip(elements, self.images)):
                return

    def trace(self, a: Scalar) -> Scalar:
        """Return the trace of ``a`` from the large field onto the subfield."""
        field, large = self.field, self._large
        if self.is_identity:
            return a
        if self._line:  # as after a change of sign
            return field.element(field.base.polynomial(large.coordinates(a))(self._line))
        # The general way costs an inverse, so the generator and the base do without it.
        if a == self.generator and field.degree > 1:
            return field.generator * field.scalar(self.index)
        multiples = accumulate([self.generator] * (field.degree - 1), mul, initial=a)
        traces = (self._below.trace(large.trace(b)) for b in multiples)
        first = next(traces)
        image = field.embed(first / field.base.scalar(field.degree))
        if field.degree == 1 or self.embed(image) == a * large.scalar(self.index):
            return image
        # Euler: the coefficients of modulus/(n - t), over modulus'(t), are the dual basis.
        self._different = self._different or ~field.element(field.modulus.derivative())
        product = field.base.polynomial([first, *traces][::-1]) * field.modulus
        return field.element(product >> field.degree) * self._different

    def holds(self, a: Scalar) -> bool:
        return bool(self.embed(self.restrict(a)) == a)

    def restrict(self, a: Scalar) -> Scalar:
        """Return an element of the large field that lies in the subfield as an element of it."""
        image = self.trace(a)
        return image if self.index == 1 else image * self.field.scalar(QQ((1, self.index)))


def _primitive_candidates(field: Extension, elements: Sequence[Scalar]) -> Iterator[Scalar]:
    irrational = [a for a in elements if field.rational(a) is None]
    yield from irrational or [field.zero]
    for weight in count(1):
        yield fields.horner(irrational, field.scalar(weight), field.zero)
