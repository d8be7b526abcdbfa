r"""
The expansion of a tree on a residue class, from those of its parts.

A part of hypergeometric type is read as one formula, so that it cancels exactly. Sums, products,
powers, ``log``, ``exp`` and ``abs`` of other parts are computed with expansions. Any other part
must be a holonomic sequence.

EXAMPLES::

    sage: from sage_hts import asymptotics
    sage: asymptotics("(1 + 1/n)^n", 2)
    e*(1 - 1/(2*n) + O(1/n^2))
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, reduce
from typing import Any

from sage.all import QQ, ZZ

from sage_hts.aliases import Rational
from sage_hts.analysis.digits import has_digits
from sage_hts.analysis.enclosures import Enclosure
from sage_hts.analysis.expansion import Expansion, SeemsZero, total
from sage_hts.analysis.harmonics import swing
from sage_hts.analysis.limit import is_real
from sage_hts.analysis.logarithms import InLogarithm
from sage_hts.analysis.places import proved_sign
from sage_hts.analysis.scales import LEVEL
from sage_hts.analysis.sequences import of_formula
from sage_hts.constants.constant import ZERO
from sage_hts.errors import UnsupportedInputError
from sage_hts.evaluation.general_term import explained
from sage_hts.evaluation.reader import Reader
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.terms.descent import smallest_formula
from sage_hts.terms.periodic import ALL, Class

ARITHMETIC = ("add", "mul", "pow", "log", "exp", "abs", "conjugate", "cases")
_BY_MODULI = {"max": "(x + y + abs(x - y))/2", "min": "(x + y - abs(x - y))/2", "sign": "x/abs(x)"}
_GAMMAS = ("gamma", "factorial")
_CLOSING_DEPTH = 16  # orders that may cancel in a sum


def _operands(node: Node) -> tuple[Node, ...]:
    return node.args[1::2] if node.op == "cases" else node.args if node.op in ARITHMETIC else ()


class Subtrees:
    """What is known of the parts of a tree on all classes and at all depths."""

    def __init__(self, root: Node, index: str) -> None:
        self.root, self.index, self.reader = root, index, Reader(index, root)
        self.formula, self.sequence = cache(self._formula), cache(self._sequence)

    def rewritten(self, node: Node) -> Node | None:
        """Return a function in terms of :data:`ARITHMETIC`, if it has such a form."""
        record = function.record(node)
        if node.op in _BY_MODULI:
            first, *others = node.args
            return reduce(partial(function.at, _BY_MODULI[node.op]), others or [first], first)
        other = function.rewritten(
            record.in_series if record.stays_whole else record.definition, node
        )
        return None if other is None or tree.has_op(other, "hypergeometric") else other

    def _formula(self, node: Node) -> Tail | None:
        """Return the tail if it is a formula, but form no recurrence for a sum or a product."""
        if all(map(self.is_plain, _operands(node))) and not self.has_slanted_gamma(node):
            with suppress(Obstacle):
                if (tail := self.reader.tail(node, ALL)).formula is not None:
                    return tail
        return None

    def has_slanted_gamma(self, node: Node) -> bool:
        """Tell whether a factor is like gamma(n/3 + 1/7), whose normal form needs a large field."""
        if node.op in ("mul", "pow"):
            return any(map(self.has_slanted_gamma, node.args))
        slope = forms.slope(node.args[0], self.index) if node.op in _GAMMAS else None
        if slope is None or slope <= 0 or slope in ZZ:
            return False
        line = forms.line(node.args[0], self.index)
        return not line or line[1] * slope.denominator() not in ZZ

    def is_plain(self, node: Node) -> bool:
        """Tell whether the tree is made of formulas by arithmetic, roots and absolute values."""
        if node.op in ("log", "exp") or node.op == "pow" and self.reader.varies(node.args[1]):
            return self.formula(node) is not None
        if node.op in ARITHMETIC:
            return all(map(self.is_plain, _operands(node)))
        with suppress(Obstacle):
            return not self.reader.tail(node, ALL).operator
        return self.rewritten(node) is None

    def rising_line(self, node: Node) -> tuple[Rational, ...] | None:
        """Return the slope and the intercept, if they are integers and the slope is positive."""
        line = forms.line(node, self.index)
        return line if line and line[0] > 0 and all(c.is_integer() for c in line) else None

    def _sequence(self, node: Node) -> tuple[Holonomic, Rational, Rational]:
        """Return a sequence, and the slope and the intercept of the index of this part in it."""
        if node.op == "sequence" and (line := self.rising_line(node.args[0])):
            return (node.args[1].args[0].value, *line)
        tail, source = self.reader.tail(node, ALL), GeneralTerm((node,), self.index)
        term = partial(self.reader.value_at, node)
        return Holonomic(tail, term, tail.first, source=source), QQ(1), QQ(0)


class Expander:
    """
    Expands the parts of a tree at one depth. The bounds hold from ``valid_from`` on.

    ``of_sequence`` expands a sequence at a slope and an intercept. Without a class, periodic parts
    are written with roots of unity.
    """

    def __init__(
        self,
        parts: Subtrees,
        where: Class | None,
        depth: int,
        of_sequence: Any = None,
        shown: bool = False,
    ) -> None:
        self.parts, self.where, self.depth, self.shown = parts, where, depth, shown
        self._of_sequence, self._known = of_sequence, dict[Node, Expansion]()
        self.valid_from, self.reality_tests = 0, list[Callable[[], bool]]()

    @property
    def is_real(self) -> bool:
        """Whether all the parts that were expanded are real."""
        return all(test() for test in self.reality_tests)

    def expand(self, node: Node) -> Expansion:
        if node not in self._known:
            with explained(node, self.parts.index, "leave those indices out"):
                self._known[node] = self._expanded(node).on_class(self.where or ALL)
        return self._known[node]

    def of_tail(self, tail: Tail, shown: bool = False) -> Expansion:
        formula = smallest_formula(tail.closed)
        self.valid_from = max(self.valid_from, tail.safe_from)
        self.reality_tests.append(partial(is_real, formula))
        return of_formula(formula, self.where, self.depth, shown)

    def _expanded(self, node: Node) -> Expansion:
        op, args = node
        if tail := self.parts.formula(node):
            return self.of_tail(tail, self.shown and node is self.parts.root)
        if op == "add":
            whole = total([*map(self.expand, args)])
            if self.where and self._seems_to_cancel(whole):
                with suppress(Obstacle):
                    return self._of_sequence(self, *self.parts.sequence(node))
            return whole
        if op == "mul":
            # An indicator that is 0 on the class spares us the other factors.
            factors = sorted(args, key=lambda factor: not self.parts.formula(factor))
            return reduce(
                lambda a, b: a and a * self.expand(b), factors[1:], self.expand(factors[0])
            )
        if op == "cases":
            for condition, value in zip(args[::2], args[1::2]):
                if self.of_tail(self.parts.reader.closed(tree.call("iverson", condition), ALL)):
                    return self.expand(value)
            raise Obstacle("no case applies for large indices")
        if op in _GAMMAS and self.parts.has_slanted_gamma(node):
            slope, index = forms.slope(args[0], self.parts.index), self.parts.index
            upright = tree.substitute(node, {index: tree.div(index, slope)})
            # Stirling's bound holds between the integers too.
            return self.of_tail(self.parts.reader.closed(upright, ALL)).at(slope, 0)
        if op == "harmonic_number" and self.where and args[0].op != "symbol":
            # On a class, even floor(n/2) is a line.
            x = self.expand(args[0])
            slope, shift = (x.terms.get(LEVEL.lowered(-e), ZERO).rational() for e in (1, 0))
            if (slope or 0) > 0 and shift is not None and not x - x.index(2) * slope - shift:
                self.parts.sequence(node)  # it refuses an argument that is not an integer
                self.valid_from = max(self.valid_from, int(-shift / slope) + 1)
                return self.expand(tree.call(op, self.parts.index, *args[1:])).at(slope, shift)
        if op in ARITHMETIC:
            return self._function(node, self.expand(args[0]))
        try:
            return self._of_sequence(self, *self.parts.sequence(node))
        except Obstacle:
            if (other := self.parts.rewritten(node)) is None:
                raise
        # The imaginary unit in the form of a cosine does not make it complex.
        for argument in args:
            self.expand(argument)
        before = self.reality_tests[:], dict(self._known)
        whole = self.expand(other)
        self.reality_tests, self._known = before
        return whole

    def _seems_to_cancel(self, whole: Expansion) -> bool:
        """Tell whether a sum is so far below its terms that it is better read as one sequence."""
        if not whole.terms:
            return bool(whole) and self.depth >= _CLOSING_DEPTH
        first = InLogarithm(next(iter(whole.terms.values()))).leading
        return has_digits(first) and first.ball().contains_zero()

    def _function(self, node: Node, x: Expansion) -> Expansion:
        op, args = node
        varies = op == "pow" and self.parts.reader.varies(args[1])
        exponent = self.expand(args[1]) if varies else None
        try:
            if exponent is not None:
                return (x.log() * exponent).exp()
            if op == "pow":
                power = self.parts.reader.value(args[1], {}).shrunk()
                self.reality_tests.append(power.is_real)
                return x**power
            if op in ("log", "exp"):
                return x.log() if op == "log" else x.exp()
            if not self.is_real:
                raise UnsupportedInputError("it has parts that are not real")
            return self._modulus(x) if x and op == "abs" else x
        except SeemsZero:
            raise
        except UnsupportedInputError as error:
            raise UnsupportedInputError(f"cannot expand {excerpt(node)}: {error}") from None

    def _modulus(self, x: Expansion) -> Expansion:
        """Return the absolute value, with a rest that has no bound until the sign has settled."""
        outline = x.proved_outline(self.where or ALL)
        steady, swinging = swing(outline, is_sharp=False)
        if not proved_sign(steady + swinging):
            raise UnsupportedInputError("its argument oscillates without a period")

        def is_settled(low: int) -> int | None:
            return Enclosure(outline, low, None, swinging).sign

        return x.provided(is_settled, outline.leading[0].size) * proved_sign(steady)
