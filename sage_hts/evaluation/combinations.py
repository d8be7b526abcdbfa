r"""
Sums and products of sequences that have no formula, read as polynomials in atoms.

Parts that are shifts of each other share their atoms. A partial sum is one atom, which a shift
increases by its next term; so is anything else whose difference has a formula.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("harmonic_number(n + 1)^2 - harmonic_number(n)*(harmonic_number(n) + 2/(n + 1))")
    1/(n + 1)^2
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import accumulate

from sage_hts.constants.constant import Constant
from sage_hts.errors import HTSError
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.solving.atoms import Atoms, Combination
from sage_hts.solving.fitting import NotHypergeometric, fit
from sage_hts.summation.rewriting import simplified, term_at
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class

_NEAR = 12  # a longer shift costs more than the shared atoms save


def combined(reader: TailReader, node: Node, where: Class) -> Tail | None:
    """Return the tail of a polynomial in parts, if each of them has a tail."""
    with suppress(Obstacle):
        return _AtomReader(reader, where).tail(node)
    return None


class _AtomReader:
    def __init__(self, reader: TailReader, where: Class) -> None:
        self._reader, self._where, self._atoms = reader, where, Atoms()
        self._claim = Tail.constant(0)  # holds where all that has been used does
        self._earliest: dict[Node, tuple[int, Node]] = {}
        self._of_leaf = cache(self._leaf)

    def tail(self, node: Node) -> Tail:
        for leaf in sorted(self._open_leaves(node), key=lambda leaf: self._position(leaf)[0]):
            steps, origin = self._position(leaf)
            self._earliest.setdefault(origin, (steps, leaf))
        element = forms.value(node, self._of_leaf, inverses=False)
        if any(element):
            return Tail.annihilated(self._atoms.annihilator(element), self._claim.safe_from)
        return self._claim.with_formula(Formula.total(element.values()))

    def _open_leaves(self, node: Node) -> Iterator[Node]:
        for leaf in forms.leaves(node, inverses=False):
            if self._reader.tail(leaf, self._where).operator:
                yield leaf
                yield from self._open_leaves(self._next_term(leaf) or tree.ZERO)

    def _position(self, leaf: Node) -> tuple[int, Node]:
        """Write a part as so many steps from a tree that all its shifts have in common."""
        index, size = self._reader.index, self._where[0]
        lines = (forms.line(part, index) for part in tree.walk(leaf))
        steps = next((int((x[1] / x[0] / size).floor()) for x in lines if x and x[0]), 0)
        back = tree.sub(index, steps * size)
        return steps, simplified(tree.substitute(leaf, {index: back}))

    def _next_term(self, leaf: Node) -> Node | None:
        """Return what a step adds to a partial sum."""
        if leaf.op != "sum" or self._where != ALL or self._reader.varies(leaf.args[0]):
            return None
        low, high = leaf.args[2:]
        lead = forms.line(tree.sub(high, low), self._reader.index)
        if forms.integer(low) is None or not lead or lead[0] != 1 or not lead[1].is_integer():
            return None
        self._claim = self._claim.narrowed(first=int(-lead[1]) - 1)
        return term_at(leaf, tree.add(high, 1))

    def _leaf(self, leaf: Node) -> Combination:
        tail = self._reader.tail(leaf, self._where)
        self._claim = self._claim.narrowed(tail)
        if tail.operator is None:
            return Combination.of(tail.closed)
        steps, origin = self._position(leaf)
        least, earliest = self._earliest[origin]
        if leaf != earliest and steps - least <= _NEAR:
            element = self._of_leaf(earliest)
            for _ in range(steps - least):
                element = self._atoms.shifted(element)
            return element
        if term := self._next_term(leaf):
            return self._atoms.with_difference(forms.value(term, self._of_leaf, inverses=False))
        *sums, rest = accumulate(tail.operator.coefficients)
        if not rest:  # constants are solutions, so the difference has a lower order
            with suppress(NotHypergeometric, HTSError):
                return self._by_difference(leaf, Operator(tail.operator.ground, sums), tail.first)
        return self._atoms.solving(tail.operator)

    def _by_difference(self, leaf: Node, operator: Operator, first: int) -> Combination:
        size, residue = self._where

        def difference(k: int) -> Constant:
            here, there = (self._reader.value_at(leaf, size * i + residue) for i in (k, k + 1))
            return there - here

        formula, first = fit(operator, first, difference)
        self._claim = self._claim.narrowed(first=first)
        return self._atoms.with_difference(Combination.of(formula))
