r"""
The search for a short writing of a formula.

A *family* proposes trees for a formula. It may take the formula apart and ask the search for the
best writing of each part. Proposals are only tried at a few indices here; the winner is proved
equal to the sequence afterwards. The normal form is always among them, and once a fixed number of
parts has been searched it is the only one. So the result does not depend on the machine.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.short import rational, search
    sage: from sage_hts.syntax.text import to_text
    sage: formula = hts("n*(n - 1)*(n - 2)/3")._as_sequence().formula
    sage: to_text(search.Search("n", 0, [rational.quotients]).best(formula))
    '2*binomial(n, 3)'
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf

from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import Bindings, Evaluator
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.errors import HTSError
from sage_hts.evaluation.reader import Reader
from sage_hts.holonomic.tail import Obstacle
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms import division
from sage_hts.terms.descent import smallest_formula
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL
from sage_hts.writing.cost import cost, powers_of
from sage_hts.writing.layout import (
    product,
    total,
)
from sage_hts.writing.normal.display import normal_tree

# The parts that each family may have searched for the whole formula; later families get fewer.
_MOST_PARTS, _LEAST_PARTS = 24, 8
_ALL_PARTS = 60  # past this, summands get no effort of their own
_TRIED_TERMS = 3
_MOST_SHOWN = 24  # summands of a normal form that is written even though something else was found
_SEQUENCES = ("fibonacci", "lucas", "pell", "chebyshev_T", "chebyshev_U")
NORMAL_FORM_BONUS = 0.35  # of two equal writings, the one that the user has seen is better

Family = Callable[["Search", Formula], Iterator[Node]]


class _Strict(Evaluator):
    """Refuses the arguments at which books and systems disagree about a function."""

    def value(self, node: Node, bindings: Bindings) -> Constant:
        if node.op in ("factorial", "catalan", "binomial", "multifactorial"):
            args = [self.value(arg, bindings).integer() for arg in node.args]
            if node.op == "multifactorial":
                args = [(args[0] or 0) + (args[1] or 0) - 1]
            if all(arg is not None and arg < 0 for arg in args):
                raise UndefinedError("a negative argument")
        return super().value(node, bindings)


def value_at(node: Node, index: str, n: int) -> Constant | None:
    """Return the value of a proposal, or ``None`` where it has none beyond dispute."""
    try:
        return _Strict().value(node, {index: Constant.of(n)})
    except HTSError:
        return None


def is_geometric(formula: Formula) -> bool:
    """Tell whether a formula has no factorials."""
    return all(block.kernel.is_geometric for block in formula.blocks)


def is_one_term(node: Node) -> bool:
    """Tell whether a proposal is a rational function times functions of short arguments."""
    functions = [base for base in powers_of(node) if not forms.is_rational(base)]
    arguments = [part for base in functions for part in tree.children(base)]
    return (
        len(functions) < 6
        and not any(
            base.op in ("add", "chi", "cos", "sin", "rising_factorial") for base in functions
        )
        and all(cost(part) < 6.5 and not tree.has_op(part, *_SEQUENCES) for part in arguments)
    )


def _is_covered(formula: Formula, proposal: Node) -> bool:
    """Tell whether the normal form, which is dear to write, has no chance against a proposal."""
    if sum(map(len, formula.blocks.values())) > _MOST_SHOWN:
        return True
    if len(formula.blocks) > 1:
        return not tree.has_op(proposal, "chi")
    return is_geometric(formula) and formula.ground is RATIONAL_GROUND and formula.period() == 1


@remembered
def _read(node: Node, index: str) -> Formula:
    return Reader(index, node).closed(node, ALL).closed


@dataclass(frozen=True)
class Search:
    """Finds writings that hold from ``first`` on."""

    index: str
    first: int
    families: list[Family]
    _searched: dict[Hashable, Node | None] = field(default_factory=dict)
    _allowed: int | None = None  # how many parts may have been searched, in all

    @property
    def n(self) -> Node:
        return tree.symbol(self.index)

    def starting(self, first: int) -> Search:
        """Return a search from another index on, which shares the effort of this one."""
        return replace(self, first=max(first, 0))

    def proposals(self, formula: Formula) -> list[Node]:
        proposed: list[Node] = []
        enough = 7 if formula.is_periodic() else inf  # a wave can beat a product of floors
        for family in self.families:
            # A family that meets a limit, or a constant that we cannot handle, has no more to say.
            with suppress(HTSError, Obstacle):
                spent = len(self._searched)
                allowed = self._allowed or spent + max(_MOST_PARTS - spent // 2, _LEAST_PARTS)
                proposed.extend(family(replace(self, _allowed=allowed), formula))
            short = (node for node in proposed if is_one_term(node) and cost(node) < enough)
            if any(self._agrees(node, formula) for node in short):
                break
        return list(dict.fromkeys(proposed))

    def best(self, formula: Formula) -> Node:
        formula = smallest_formula(formula)
        if (constant := formula.as_constant()) is not None:
            return constant.tree()
        blocks = frozenset((b, frozenset(terms.items())) for b, terms in formula.blocks.items())
        key = (self.first, formula.ground, blocks)
        if key not in self._searched and len(self._searched) < (self._allowed or _MOST_PARTS):
            self._searched[key] = None  # in case a family leads back to this formula
            self._searched[key] = self._chosen(formula)
        return self._searched.get(key) or self.normal_form(formula)

    def each(self, parts: list[Formula]) -> list[Node]:
        """Return the best writings of summands; a hard one leaves some effort for the others."""
        writings = []
        for part in parts:
            allowed = max(self._allowed or 0, min(len(self._searched) + _LEAST_PARTS, _ALL_PARTS))
            writings.append(replace(self, _allowed=allowed).best(part))
        return writings

    def normal_form(self, formula: Formula) -> Node:
        return normal_tree(formula, self.index, self.first)

    def _chosen(self, formula: Formula) -> Node:
        options = sorted(self.proposals(formula), key=cost)
        proposal = next((node for node in options if self._agrees(node, formula)), None)
        if proposal is not None and _is_covered(formula, proposal):
            return proposal
        normal = self.normal_form(formula)
        proposal = min(filter(None, (proposal, total(normal))), key=cost)
        return proposal if cost(proposal) < cost(normal) - NORMAL_FORM_BONUS else normal

    def _agrees(self, node: Node, formula: Formula) -> bool:
        if tree.has_op(node, "root_sum") or (
            formula.as_ratio() and not tree.has_op(node, "binomial")
        ):
            return True  # too dear to try, or sure to agree
        for n, wanted in enumerate(islice(formula.values(self.first), _TRIED_TERMS), self.first):
            if wanted is not None:
                value = value_at(node, self.index, n)
                if value is None or value != Constant(formula.ground, wanted):
                    return False
        return True

    def read(self, node: Node) -> Formula:
        coefficient, factors = tree.split_number(node)
        return _read(tree.mul(*factors), self.index).scaled(coefficient)

    def with_factor(self, formula: Formula, factor: Node) -> Iterator[Node]:
        """Yield the factor, which is one term on each class, times the best writing of the rest."""
        inverse = division.reciprocal(self.read(factor))
        if inverse is not None:
            yield product(factor, self.best(formula * inverse))

    def with_summand(self, formula: Formula, summand: Node) -> Node:
        """Return the summand plus the best writing of the rest."""
        return total(summand, self.best(formula - self.read(summand)))
