r"""
Periodic factors of a summand, written with powers of roots of unity.

On m classes of k, each factorial becomes m of them, and the telescopers grow with that. A factor
such as floor((n + k)/3) is also a sum of polynomials times powers w^(n + k), which need no classes.
But it then no longer hides the poles of other factors where it is 0, so classes remain the last
resort.

EXAMPLES::

    sage: from sage_hts import holonomic_re
    sage: holonomic_re("sum(binomial(n, k)^2*chi(n + k, 0, 3), k, 0, n)").order()
    3
"""

from collections.abc import Iterator
from contextlib import suppress
from math import lcm

from sage.all import QQ

from sage_hts.aliases import Rational
from sage_hts.analysis.signs import RefineModulus
from sage_hts.constants import elementary
from sage_hts.errors import HTSError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.summation.rewriting import shears
from sage_hts.summation.summand import Piece, pieces
from sage_hts.syntax import tree
from sage_hts.syntax.function import record, rewritten
from sage_hts.syntax.tree import Node
from sage_hts.tails.reader import TailReader
from sage_hts.terms.periodic import ALL

# Past this period, the arithmetic with the roots costs more than it saves.
_LONGEST = 12


def with_waves(reader: TailReader, body: Node, name: str) -> Node | None:
    """Return a summand with its periodic factors rewritten, if it has factorials to spare."""
    parts = [part for part in tree.walk(body) if name in tree.free_symbols(part)]
    plain = (rewritten(record(part).definition, part) or part for part in parts)
    if (
        not any(record(part).gammas for part in plain)
        or tree.has_op(body, "sum", "harmonic_number")
        or tree.free_symbols(body) - {reader.index, name}
    ):
        return None
    factors = [_as_waves(reader, f, name) or f for f in tree.factors(body)]
    return None if factors == list(tree.factors(body)) else tree.mul(*factors)


def _as_waves(reader: TailReader, factor: Node, name: str) -> Node | None:
    names = reader.index, name
    if name not in tree.free_symbols(factor):
        return None
    for own, other in (names[::-1], names):
        for move, alone in shears(factor, own, other):
            if other not in tree.free_symbols(alone):
                with suppress(Obstacle, RefineModulus, HTSError):
                    parts, _ = pieces(reader, alone, (other, own), ALL)
                    if parts[1:] or parts and parts[0].part != ALL:
                        return _transformed(parts, tree.add(own, move))
                return None
    return None


def _transformed(parts: list[Piece], x: Node) -> Node | None:
    """Return the sum at ``x`` of pieces in one variable, if they are periodic polynomials."""
    turns = [elementary.turns_of(piece.term.bases[1]) for piece in parts]
    if None in turns or any(piece.sides or not piece.term.is_plain for piece in parts):
        return None
    period = lcm(*(piece.part[0] * int(QQ(t).denominator()) for piece, t in zip(parts, turns)))
    if period > _LONGEST:
        return None
    return tree.add(*(wave for piece, t in zip(parts, turns) for wave in _waves(piece, t, x)))


def _waves(piece: Piece, turns: Rational, x: Node) -> Iterator[Node]:
    """The mean of w^(x - r) over the m-th roots w of v is v^((x - r)/m) on the class, else 0."""
    size, residue = piece.part
    k = tree.mul(QQ((1, size)), tree.sub(x, residue))
    powers = (
        tree.mul(c.tree(), *[k] * j) for (_, j), c in piece.term.quotient.coefficients().items()
    )
    weight = tree.mul(QQ((1, size)), tree.add(*powers))
    for j in range(size):
        angle = tree.mul(2 * (turns + j), tree.PI, tree.IMAGINARY, k)
        yield tree.mul(weight, tree.power(tree.EULER, angle))
