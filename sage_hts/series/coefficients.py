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
        operator = recurrence_of(node, variable)
        self.operator, end = operator.shrunk(), max(past_indicial_roots(operator), 0)
        self._terms: dict[int, Constant] = {}
        for e, c in expand(node, variable, end).items():
            if e.denominator() > 1 or variable in c.ground.parameters():
                raise BranchPoint
            self._terms[int(e)] = c
        self.low = min(self._terms, default=0)
        # The recurrence may begin among the zeros at negative indices.
        order = operator.order
        self._later = Terms(
            self.operator.shifted(-order), end, lambda n: self._terms.get(n - order, ZERO)
        )

    def __call__(self, n: int) -> Constant:
        return self._later(n + self.operator.order)

    def holonomic(self) -> Holonomic:
        """Return the coefficients from index 0 on."""
        return Holonomic(Tail.annihilated(self.operator, 0), self)


def past_indicial_roots(operator: Operator) -> int:
    """Return an exponent from which the recurrence gives the whole expansion."""
    # Each part of the expansion (one class of exponents, or the highest power of the
    # logarithm) solves the equation, so it begins at a root of the indicial polynomial.
    indicial = operator.shifted(-operator.order).coefficients[-1]
    roots = [Constant(operator.ground, root) for root in operator.field.roots(indicial)]
    parts = (x for r in roots for x in (part_at(r, tree.ONE), r.offset()))
    return max((int(x.floor()) + 1 for x in parts), default=0)


@lru_cache(maxsize=1)  # a "no" asks for the recurrence again
def recurrence_of(node: Node, variable: str) -> Operator:
    """Return the operator that a differential equation of a reduced tree gives."""
    algebra = Algebra(constants_ground(node, variable), variable)
    return Operator(
        algebra.ground, recurrence_of_equation(algebra.ground.field, algebra.equation(node))
    )


def is_zero(node: Node, variable: str) -> bool:
    """Decide whether a reduced tree is the function 0."""
    terms = expand(node, variable, past_indicial_roots(recurrence_of(node, variable)))
    return not any(c.is_nonzero() for c in terms.values())


def times_factorial(sequence: Holonomic, power: int) -> Holonomic:
    """Multiply the terms by n! to the power 1 or -1."""
    return sequence * Holonomic.of(Sequence.of(Formula.factorial(power)))
