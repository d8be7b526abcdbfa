r"""
Inequalities between expressions in holonomic sequences.

The expansion gives the outline on each class, and from there the proof is that for formulas. Early
terms are enclosed one by one, and computed exactly where a ball holds 0.

EXAMPLES::

    sage: from sage_hts import decide
    sage: decide("H(n) < 20")
    False at n = 272400600, and infinitely often
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import groupby
from math import prod
from operator import methodcaller

from sage.all import ComplexBallField

from sage_hts import limits
from sage_hts.aliases import Ball
from sage_hts.analysis.enclosures import Enclosure
from sage_hts.analysis.endings import Ending, ending_of
from sage_hts.analysis.expansion import Expansion, TooShallow, total
from sage_hts.analysis.growth import Outline
from sage_hts.analysis.logarithms import InLogarithm
from sage_hts.analysis.places import proved_sign, without_parameters
from sage_hts.analysis.scales import BY_SCALE, BY_SIZE, compare
from sage_hts.analysis.search import SignSearch
from sage_hts.analysis.verdicts import Finding, Signs, fails, searched, unproved
from sage_hts.behaviour.catalogue import Catalogue
from sage_hts.behaviour.classes import on_classes
from sage_hts.behaviour.reading import ARITHMETIC, Expander, Subtrees
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.enclosures import principal_power
from sage_hts.constants.numbers import PRECISIONS
from sage_hts.errors import InvalidInputError, LimitExceededError, UnsupportedInputError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import ALL

_EARLY = 64  # before this index, exact arithmetic is quicker than many digits
_FAR = 4096  # past this index, the expansion is quicker than a term
_SPARE = 3  # orders between the largest term and the rest
_OF_BALLS: dict[str, Callable[..., Ball]] = {
    "add": lambda *x: sum(x),
    "mul": lambda *x: prod(x),
    "pow": principal_power,
    "abs": lambda x: x.parent()(abs(x)),
    # Across the cut, Arb's logarithm has 0 in its imaginary part, and would pass for real.
    "log": lambda x: (
        (-x).log() + x.parent()(-1).log() if x.real() < 0 and x.imag().contains_zero() else x.log()
    ),
    **{op: methodcaller(op) for op in ("exp", "conjugate")},
}


def _ball(c: Constant, bits: int) -> Ball:
    return without_parameters(c, "the sign").ball(bits)


class _Values:
    """The single terms of a tree."""

    def __init__(self, parts: Subtrees, allowed: Signs) -> None:
        self._parts, self._allowed = parts, allowed
        self._rule = cache(self._rule_of)

    def _rule_of(self, node: Node) -> Callable[[int, int], Ball]:
        """Return the function that encloses a part at an index, to a precision."""
        (op, args), parts = node, self._parts
        if not parts.reader.varies(node):
            constant = cache(partial(_ball, parts.reader.value(node, {})))
            return lambda n, bits: constant(bits)
        if op == "cases":
            cases = [*zip(args[::2], map(self._rule, args[1::2]))]

            def chosen(n: int, bits: int) -> Ball:
                for test, rule in cases:
                    if parts.reader.holds(test, {parts.index: Constant.of(n)}):
                        return rule(n, bits)
                return ComplexBallField(bits)("nan")

            return chosen
        if op in ARITHMETIC:
            rules = [*map(self._rule, args)]

            def enclosed(n: int, bits: int) -> Ball:
                balls = [rule(n, bits) for rule in rules]
                # Arb raises even an undefined value to the power 0.
                return _OF_BALLS[op](*balls) if balls[0].real().is_finite() else balls[0]

            return enclosed
        exact = partial(parts.reader.value_at, node)
        if op not in ("symbol", "sequence"):
            try:
                sequence = parts.sequence(node)[0].short
                return lambda n, bits: _ball(
                    (sequence.term if n >= sequence.start else exact)(n), bits
                )
            except Obstacle:
                if other := parts.rewritten(node):
                    return self._rule(other)
        return lambda n, bits: _ball(exact(n), bits)

    def fails(self, n: int) -> bool:
        limits.check("head", n // 4, "a quarter of the index of a term that must be computed")
        with suppress(UndefinedError):
            for bits in PRECISIONS[: 2 if n < _EARLY else 4]:
                ball = self._rule(self._parts.root)(n, bits)
                if not ball.imag().contains_zero():
                    break
                if sign := proved_sign(ball.real()):
                    return sign not in self._allowed
        try:
            return fails(self._parts.reader.value_at(self._parts.root, n), self._allowed)
        except InvalidInputError as error:
            raise InvalidInputError(f"at {self._parts.index} = {n}: {error}") from None

    def is_defined(self, n: int) -> bool:
        try:
            self.fails(n)
        except InvalidInputError:
            return False
        return True

    def search(self, expander: Expander, whole: Expansion) -> tuple[Ending, SignSearch]:
        """Return the ending of a class, and the search before it."""
        if not expander.is_real:
            raise UnsupportedInputError("cannot tell the sign of parts that are not real")
        outline = whole.proved_outline(expander.where or ALL, expander.valid_from)
        if whole.rest and compare(whole.rest.size, outline.leading[0].size.lowered(_SPARE)) > 0:
            raise TooShallow
        for c in whole.terms.values():
            without_parameters(InLogarithm(c).leading, "the sign")

        # Before the sign settles, a summand that ends up within the rest of another may be larger.
        summands = filter(None, map(expander.expand, tree.terms(self._parts.root)))
        ordered = sorted(summands, key=lambda x: BY_SIZE(x.envelope[0].size))
        families = [
            total([*alike])
            for _, alike in groupby(ordered, lambda x: BY_SCALE(x.envelope[0].size.scale))
        ]
        early = outline
        if families[1:] and whole.rest:
            parts = [c for family in families for c in family.contributions(outline.where)]
            early = Outline(parts, outline.where, outline.valid_from)

        def fails_far_or_near(n: int) -> bool:
            sign = Enclosure(early, n, n).sign if n > _FAR else None
            return self.fails(n) if sign is None else sign not in self._allowed

        ending = ending_of(outline, wanted=self._allowed).checked()
        return ending, SignSearch(early, self._allowed, fails_far_or_near)


def finding(
    parts: Subtrees, catalogue: Catalogue, allowed: Signs, start: int | None
) -> tuple[Finding, int]:
    """Return the finding, and the start: by default the first index with a real value."""
    values = _Values(parts, allowed)
    if start is None:
        start = next(filter(values.is_defined, range(_FAR)), 0)
    try:
        searches = [*on_classes(parts, catalogue, values.search, 2 * _SPARE)]
    except (UnsupportedInputError, LimitExceededError) as error:
        return unproved(values.fails, start, error), start
    return searched(searches, allowed, start, parts.index, {}), start
