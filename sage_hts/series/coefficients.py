r"""
From a function to its differential equation, its recurrence, and its coefficients.

A linear differential equation is a recurrence for the coefficients, and the expansion gives its
first terms.

EXAMPLES::

    sage: from sage_hts import gf_to_hts
    sage: gf_to_hts("log(1 + x)")
    -(-1)^n/n for n >= 1
"""

from functools import lru_cache

from sage.all import ZZ

from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.elementary import part_at
from sage_hts.holonomic.differential import recurrence_of_equation
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail
from sage_hts.holonomic.terms import Terms
from sage_hts.series.algebra import Algebra, constants_ground
from sage_hts.series.expansion import expand
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence


class BranchPoint(Exception):
    """The expansion at 0 has a logarithm, or a power that is not an integer."""


class Coefficients:
    """The Laurent coefficients of a reduced tree; ``operator`` annihilates them everywhere."""

    def __init__(self, node: Node, variable: str) -> None:
        self.operator, end, terms = beginning(node, variable)
        if any(e not in ZZ or variable in c.ground.parameters() for e, c in terms.items()):
            raise BranchPoint
        self.low, order = min(terms, default=0), self.operator.order
        # The recurrence may begin among the zeros at negative indices.
        moved = self.operator.shifted(-order)
        self._later = Terms(moved, end, lambda n: terms.get(n - order, ZERO))

    def __call__(self, n: int) -> Constant:
        return self._later(n + self.operator.order)

    def holonomic(self, refutation: str = "") -> Holonomic:
        """Return the coefficients from index 0 on."""
        return Holonomic(Tail.annihilated(self.operator, 0, refutation), self)


@lru_cache(maxsize=1)  # a "no" asks for the recurrence again
def _recurrence(node: Node, variable: str) -> Operator:
    algebra = Algebra(constants_ground(node, variable), variable)
    polys = recurrence_of_equation(algebra.ground.field, algebra.equation(node))
    return Operator(algebra.ground, polys)


def beginning(node: Node, variable: str) -> tuple[Operator, int, dict[Rational, Constant]]:
    """Return the recurrence of a tree, the exponent where it sets in, and the terms below."""
    operator = _recurrence(node, variable)
    # Each part of the expansion (one class of exponents, or the highest power of the
    # logarithm) solves the equation, so it begins at a root of the indicial polynomial.
    indicial = operator.shifted(-operator.order).coefficients[-1]
    # A root outside the field has the rational part of the mean of its conjugates.
    factors = (f.list() for f, _ in operator.field.factor(indicial))
    roots = [Constant(operator.ground, f[-2]) / (1 - len(f)) for f in factors]
    parts = (x for r in roots for x in (part_at(r, tree.ONE), r.offset()))
    end = max([0, *(int(x.floor()) + 1 for x in parts)])
    return operator.shrunk(), end, expand(node, variable, end)


def is_zero(node: Node, variable: str) -> bool:
    """Decide whether a reduced tree is the function 0."""
    *_, terms = beginning(node, variable)
    return not any(c.is_nonzero() for c in terms.values())


def times_factorial(sequence: Holonomic, power: int) -> Holonomic:
    """Multiply the terms by n! to the power 1 or -1."""
    return sequence * Holonomic.of(Sequence.of(Formula.factorial(power)))
