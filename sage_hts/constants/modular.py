r"""
Homomorphic images of a field in prime fields, to rule things out or to propose them.

Atoms go to fixed residues, and each generator of an extension to a simple root of its modulus.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS, extension
    sage: from sage_hts.constants.modular import reductions
    sage: K = extension(RATIONALS, RATIONALS.n^2 - 2)
    sage: next(reductions(K)).apply(K.generator)^2
    2
"""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import count
from random import Random
from typing import NamedTuple

from sage.all import GF, QQ, ZZ, pari

from sage_hts.aliases import Polynomial, SageRing, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.field import RATIONALS, AbstractField, Extension, horner
from sage_hts.constants.rational_functions import RationalFunctions, value_at

# Below 2^23, Sage's matrices over a prime field use fast floating-point kernels.
_FIRST_PRIME = 2**22


class Reduction(NamedTuple):
    """A map onto a prime field. It raises ``ZeroDivisionError`` where it is not defined."""

    prime: int
    residue: Callable[[Scalar], int]  # Sage takes milliseconds to make the field itself

    @property
    def ring(self) -> SageRing:
        return _finite_field(self.prime)

    def apply(self, a: Scalar) -> Scalar:
        return self.ring(self.residue(a))

    def congruent(self, poly: Polynomial) -> Polynomial:
        """Return a polynomial over QQ with the same image."""
        return poly if poly.base_ring() is QQ else RATIONALS.polys([*map(self.residue, poly)])


@lru_cache(maxsize=64)
def _finite_field(prime: int) -> SageRing:
    return GF(prime)


@cache
def _prime(position: int) -> int:
    return int(pari(_FIRST_PRIME + 200 * position + 1).nextprime())


def reductions(field: AbstractField) -> Iterator[Reduction]:
    """Yield maps onto ever larger prime fields, the same ones in every run."""
    return filter(None, (_reduction(field, position) for position in count()))


@remembered
def _reduction(field: AbstractField, position: int) -> Reduction | None:
    if isinstance(field, Extension):
        below = _reduction(field.base, position)
        return below if below is None or field.degree == 1 else _extended(field, below)
    prime = _prime(position)
    if not isinstance(field, RationalFunctions):
        return Reduction(prime, lambda a: int(QQ(a) % prime))
    source = Random(position)
    point = [ZZ(source.randrange(_FIRST_PRIME)) for _ in range(field.size)]
    return Reduction(prime, lambda a: int(value_at(a, point) % prime))


def _extended(field: Extension, below: Reduction) -> Reduction | None:
    prime = below.prime
    try:
        modulus = pari([*map(below.residue, field.modulus.list())]).Polrev()
    except ZeroDivisionError:
        return None
    # A simple root, so that the map is defined on all algebraic integers.
    roots = (int(r) for r in modulus.polrootsmod(prime).lift() if modulus.deriv()(r) % prime)
    if (root := next(roots, None)) is None:
        return None

    def residue(a: Scalar) -> int:
        return int(horner([*map(below.residue, field.coordinates(a))], root, 0) % prime)

    return Reduction(prime, residue)
