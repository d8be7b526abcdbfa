r"""
The holonomic sequences in an expression, each with its constants: exact if possible, or in digits.

Any other expansion of the same sequence gives the constant of a formal solution, as its coefficient
at the place where that solution begins. Such *witnesses* come from the input itself, from an
algebraic generating function and from nested sums. Each constant is checked against its ball.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from functools import cache, cached_property, partial
from itertools import tee
from math import factorial
from typing import NamedTuple

from sage_hts.aliases import Rational
from sage_hts.analysis.connection import FEW_BITS, Connection
from sage_hts.analysis.digits import connection_of, has_digits, in_digits
from sage_hts.analysis.expansion import Expansion, TooShallow
from sage_hts.analysis.formal import FormalSolution
from sage_hts.analysis.growth import RefineModulus
from sage_hts.analysis.logarithms import InLogarithm
from sage_hts.analysis.places import refuse_names
from sage_hts.analysis.scales import compare
from sage_hts.analysis.sequences import of_solutions
from sage_hts.behaviour import algebraic, peaks, singularities
from sage_hts.behaviour.reading import Expander, Subtrees
from sage_hts.behaviour.sums import SumExpander
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.ground import join
from sage_hts.errors import HTSError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax.statement import GeneralTerm, GeneratingFunction
from sage_hts.syntax.tree import Node

# Writes a sequence with nested sums in the index "n", if it can. That belongs to a higher layer.
NestedForm = Callable[[Holonomic], Node | None]
# For a formal solution and a depth, the expansions of which one is right at that solution.
Witness = Callable[[FormalSolution, int], list[Expansion]]
_DEPTHS = (3, 8, 24)


def _coefficient(expansion: Expansion, y: FormalSolution) -> Constant | None:
    """Read off the constant of a solution."""
    size = y.size.shared().lowered()
    if expansion.rest and compare(expansion.rest.size.lowered(), size) >= 0:
        raise TooShallow
    powers = InLogarithm(expansion.terms.get(size, ZERO)).polynomial() or {}
    c = (powers.get(y.logs, ZERO) * factorial(y.logs)).shrunk()
    return None if c.ground.parameters() or has_digits(c) else c


class CatalogueEntry:
    """A sequence that is not of hypergeometric type."""

    def __init__(self, sequence: Holonomic, nested_form: NestedForm) -> None:
        self.sequence, self._nested_form = sequence.short, nested_form
        given = self.sequence.tail.operator
        assert given is not None
        self.operator = given.essential.shrunk()
        self.first = max(
            given.regular_from(), self.sequence.tail.first + given.order - self.operator.order
        )
        self.values = [
            self.sequence.at(self.first + i).shrunk() for i in range(self.operator.order)
        ]
        ground = join(self.operator.ground, *(c.ground for c in self.values))
        refuse_names(ground.parameters(), "the growth")

    def shift_from(self, other: CatalogueEntry) -> int | None:
        """Return the b for which the late terms are those of the other at n + b."""
        ours, theirs = self.operator, other.operator
        if ours.ground is not theirs.ground or ours.order != theirs.order:
            return None
        pairs = zip(ours.coefficients, theirs.coefficients)
        p, q = max(pairs, key=lambda pair: pair[0].degree())
        degree = p.degree()
        shift = ours.field.rational((p - q)[degree - 1] / p[degree]) if degree else 0
        b = int(shift or 0) // max(degree, 1)
        if theirs.shifted(b).coefficients != ours.coefficients:
            return None
        places = range(low := max(self.first, other.first - b), low + ours.order)
        return b if all(self.sequence.at(n) == other.sequence.at(n + b) for n in places) else None

    @cached_property
    def connection(self) -> Connection:
        return connection_of(self.operator, self.first, self.values)

    def _witnesses(self) -> Iterator[Witness]:
        source = self.sequence.source
        if isinstance(source, GeneratingFunction):
            yield partial(singularities.of_function, source)
        elif isinstance(source, GeneralTerm) and not source.definitions:
            yield peaks.witness(source.forms[0], source.index)
            yield self._of_tree(source.forms[0], source.index)
        yield algebraic.witness(self.sequence, self.connection)
        if nested := self._nested_form(self.sequence):
            yield self._of_tree(nested, "n")

    def _of_tree(self, node: Node, index: str) -> Witness:
        # The parts of a witness are not written with sums again.
        parts, inner = Subtrees(node, index), Catalogue()
        whole = cache(lambda depth: SumExpander(parts, None, depth, inner.of_sequence).whole())
        return lambda _, depth: [whole(depth)]

    def _exact(self, witness: Witness, position: int) -> Constant | None:
        """Return the one constant of a witness that lies in the ball."""
        y = self.connection.solutions[position]
        for depth in _DEPTHS:
            try:
                options = [_coefficient(expansion, y) for expansion in witness(y, depth)]
            except TooShallow:
                continue
            except (HTSError, Obstacle, RefineModulus):
                return None
            if not options or any(c is None for c in options):
                return None
            ball = self.connection.constant(position, FEW_BITS)
            left = [c for c in options if ball.overlaps(ball.parent()(c.ball()))]  # type: ignore[union-attr]
            return left[0] if left and all(c == left[0] for c in left) else None
        return None

    @cached_property
    def leading(self) -> tuple[range, list[Constant]]:
        """The first group whose constants are not all proved to be 0, and those."""
        (witnesses,) = tee(self._witnesses(), 1)  # each is made once, and only if it is needed
        for group in self.connection.groups:
            exact: list[Constant | None] = [None] * len(group)
            for witness in copy(witnesses):
                exact = [self._exact(witness, j) if c is None else c for j, c in zip(group, exact)]
                if all(c is not None for c in exact):
                    break
            constants = [
                in_digits(self.connection, j) if c is None else c for j, c in zip(group, exact)
            ]
            if any(constants):
                return group, constants
        raise AssertionError("a sequence that is not 0 has a constant that is not 0")


class _Located(NamedTuple):
    """The term of a section of ``sequence`` at k is that of ``entry`` at ``k + shift >= first``."""

    sequence: Holonomic
    entry: CatalogueEntry | Holonomic
    shift: int
    first: int


class Catalogue:
    """
    Expands sequences. Shifts of one sequence share its constants, which can then cancel.

    With ``by_sections``, the terms on a class are a sequence of their own. That is needed where the
    constants of several solutions cancel on the class, and are not known exactly.
    """

    def __init__(self, nested_form: NestedForm = lambda _: None) -> None:
        self.nested_form, self.by_sections = nested_form, False
        self._known: dict[tuple[int, int, int], _Located] = {}

    def _located(self, sequence: Holonomic, modulus: int, residue: int) -> _Located:
        section = sequence.short.section(modulus, residue) if modulus > 1 else sequence
        with suppress(NotHypergeometric):
            return _Located(
                sequence, Holonomic.of(section.sequence()).spread(modulus, residue), 0, 0
            )
        new = CatalogueEntry(section, self.nested_form)
        for _, old, _, _ in self._known.values():
            if isinstance(old, CatalogueEntry) and (shift := new.shift_from(old)) is not None:
                return _Located(sequence, old, shift, max(old.first, new.first + shift))
        return _Located(sequence, new, 0, new.first)

    def of_sequence(
        self, expander: Expander, sequence: Holonomic, slope: Rational, intercept: Rational
    ) -> Expansion:
        """Return the expansion of the terms at ``slope*n + intercept``."""
        modulus, residue = expander.where if self.by_sections and expander.where else (1, 0)
        residue = int(slope * residue + intercept) % modulus
        if (key := (id(sequence), modulus, residue)) not in self._known:
            self._known[key] = self._located(sequence, modulus, residue)
        _, entry, shift, first = self._known[key]
        if isinstance(entry, Holonomic):
            is_shown = expander.shown and expander.parts.root.op == "sequence"
            return expander.of_tail(entry.section(int(slope), int(intercept)).tail, is_shown)
        slope, intercept = slope / modulus, (intercept - residue) / modulus + shift
        expander.valid_from = max(expander.valid_from, int((first - intercept) / slope) + 1)
        expander.reality_tests.append(lambda: entry.connection.is_real)
        return of_solutions(entry.connection, *entry.leading, expander.depth).at(slope, intercept)
