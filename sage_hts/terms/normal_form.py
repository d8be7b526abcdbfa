r"""
The normal form of one summand.

A summand is ``Tr(r(n)*H((n - j)/m))`` on the class ``j`` modulo ``m``, for a kernel ``H``. Two
kernels have the same *type* if, on some finer class, their quotient is rational. Each type has one
normal kernel: it lives in the least field and at the least modulus that the type allows, and its
constant is singled out among the multiples by roots of unity. What is left over goes into ``r``,
which becomes a periodic family of rational functions. The manual gives the proof of uniqueness.

EXAMPLES::

    sage: from sage_hts import hts
    sage: len(hts("(2*n)!/n! + 4^n*rising_factorial(3/2, n)")._sequence.formula.blocks)
    1
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import gcd
from typing import NamedTuple

from sage.all import QQ, ZZ

from sage_hts import limits
from sage_hts.aliases import Key, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.torsion import degeneracy, root_up_to_unity, roots_of_unity, unity_order
from sage_hts.constants.towers import Subfield
from sage_hts.terms import periodic
from sage_hts.terms.kernel import Kernel, position, section
from sage_hts.terms.periodic import Class, Periodic
from sage_hts.terms.ratio import Ratio


class Block(NamedTuple):
    """The kernel at ``(n - residue)/modulus``, on that class."""

    modulus: int
    residue: int
    kernel: Kernel

    @property
    def support(self) -> Class:
        return self.modulus, self.residue

    def in_n(self, ratio: Ratio) -> Ratio:
        """Turn a rational function of the kernel's index into one of n."""
        if self.modulus == 1:
            return ratio
        return ratio.linear(QQ((1, self.modulus)), QQ((-self.residue, self.modulus)))

    def restricted(self, part: Class) -> tuple[Block, Ratio]:
        """Return this block on a smaller class, as a block times a rational function of n."""
        steps = (part[1] - self.residue) // self.modulus
        kernel, ratio = section(self.kernel, part[0] // self.modulus, steps)
        block = Block(*part, kernel)
        return block, block.in_n(ratio)

    def sort_key(self) -> Key:
        return self.kernel.field.degree, self.kernel.key, self.modulus, self.residue


def normalise(block: Block, terms: Periodic) -> Iterator[tuple[Block, Class, Ratio]]:
    """Rewrite a block with coefficients on classes of n as normal blocks with coefficients."""
    field = block.kernel.field
    split = degeneracy(field, block.kernel.constant) if field.degree > 1 else 1
    for part, pieces in _split(block.support, split, terms).items():
        target, twists, moved = _move(block, part)
        for place, ratios in _split(part, len(twists), pieces).items():
            twist = twists[place[1] // part[0]]
            for where, ratio in ratios.items():
                yield target, where, moved(ratio) * twist


def _split(support: Class, parts: int, terms: Periodic) -> dict[Class, Periodic]:
    """Cut the terms along the classes into which ``support`` splits."""
    if parts == 1:
        return {support: terms}
    size = support[0] * parts
    pieces: dict[Class, list[tuple[Class | None, Ratio]]] = {}
    for where, ratio in terms.items():
        step = gcd(where[0], size)
        limits.check("modulus", size // step, "the number of residue classes")
        for start in range(where[1] % step, size, step):
            part = size, start
            pieces.setdefault(part, []).append((periodic.intersect(where, part), ratio))
    return {part: periodic.collect(pairs) for part, pairs in pieces.items()}


@remembered
def _move(block: Block, part: Class) -> tuple[Block, list[Ratio], Callable[[Ratio], Ratio]]:
    """
    Tell how a block goes over to its normal one, on a class where its constant does not degenerate.

    Return that block, the powers of the root of unity that the constant loses, and the map of the
    coefficients.
    """
    fine, before = block.restricted(part)
    kernel, smaller = presented(fine.kernel)
    normal, modulus, renamed = _normal_kernel(kernel, *(part if kernel.factors else (part[0], 0)))
    target, field = Block(modulus, part[1] % modulus, normal), normal.field
    again, ratio = target.restricted(part)
    twist, after = renamed.trace(kernel.constant) / again.kernel.constant, ~ratio
    order = unity_order(field, twist)
    assert order

    def moved(coefficient: Ratio) -> Ratio:
        coefficient *= before
        if not (smaller.is_identity and renamed.is_identity):
            coefficient = coefficient.mapped(field, lambda a: renamed.trace(smaller.trace(a)))
        return coefficient * after

    return target, [Ratio.constant(field, twist**i) for i in range(order)], moved


@remembered
def presented(kernel: Kernel) -> tuple[Kernel, Subfield]:
    """Return the kernel over the field that its data generate, and that field."""
    part = Subfield(kernel.field, kernel.data())
    return kernel if part.is_identity else kernel.mapped(part.field, part.restrict), part


@remembered
def _normal_kernel(kernel: Kernel, modulus: int, residue: int) -> tuple[Kernel, int, Subfield]:
    """Return the normal kernel of the type, its modulus, and the isomorphism onto its field."""
    field = kernel.field
    if kernel.is_geometric and unity_order(field, kernel.constant):
        kernel, modulus = Kernel(field, field.one), 1
    for prime in periodic.prime_divisors(modulus):
        while modulus % prime == 0:
            coarse = _coarser(kernel, prime, residue % modulus // (modulus // prime))
            if coarse is None:
                break
            kernel, modulus = coarse, modulus // prime
    constants = [kernel.constant]
    if field.rational(kernel.constant) is None:
        constants = [kernel.constant * unit for unit in roots_of_unity(field)]
    if rationals := [q for q in map(field.rational, constants) if q is not None]:
        constants = [field.scalar(abs(rationals[0]))]

    def rank(constant: Scalar) -> Key:
        if field.degree == 1:
            # Signs are preferred that squares have too, so that sections come to lose their period.
            return field.offset(constant), field.key(constant)
        if kernel.is_geometric:  # the same order as below, without a field for each option
            return field.base.poly_key(field.minimal_polynomial(constant))
        return presented(kernel.with_constant(constant))[0].key

    best = (max if field.degree == 1 else min)(constants, key=rank)
    normal, renamed = presented(kernel.with_constant(best))
    return normal, modulus, renamed


def _coarser(kernel: Kernel, prime: int, intercept: int) -> Kernel | None:
    """Return a kernel of which this is the section ``prime*k + intercept``, up to its type."""
    field, top, bottom = kernel.field, kernel.top, kernel.bottom
    if top.degree() % prime or bottom.degree() % prime:
        return None
    factors = [
        (field.linear(poly, QQ((1, prime)), QQ((-intercept, prime))).monic(), exponent)
        for poly, exponent in kernel.factors
        if position(field, poly) * prime <= 1
    ]
    coarse = Kernel.of_ratio(field, field.one, factors)[0]
    fine = section(coarse, prime, intercept)[0]
    if (fine.top, fine.bottom) != (top, bottom):
        return None
    scale = field.scalar(ZZ(prime) ** (top.degree() - bottom.degree()))
    constant = root_up_to_unity(field, kernel.constant / scale, prime)
    return None if constant is None else Kernel(field, constant, coarse.top, coarse.bottom)
