r"""
Coefficients times sums as one tree, with common factors in front where that is shorter.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.nested.layout import assembled, short_tree
    sage: from sage_hts.syntax import tree
    sage: from sage_hts.syntax.text import to_text
    sage: factor, rest = (hts(text)._sequence.formula for text in ("n!/2", "3*n!"))
    sage: terms = [(factor, tree.call("harmonic_number", tree.symbol("n")))]
    sage: to_text(assembled(terms, rest, lambda f: short_tree(f, "n", 0)))
    'factorial(n)*(harmonic_number(n) + 6)/2'
"""

from collections.abc import Callable, Hashable, Iterator

from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms import division
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence
from sage_hts.writing.cost import cheapest
from sage_hts.writing.layout import (
    positive_first,
    product,
    total,
    without_content,
)
from sage_hts.writing.nested.summands import of_type
from sage_hts.writing.normal.display import normal_tree
from sage_hts.writing.short import shortest
from sage_hts.writing.short.splitting import common_ratio, leading

Writer = Callable[[Formula, str, int], Node]
Multiple = tuple[Formula, Node]  # a coefficient, and a product of sums


def short_tree(formula: Formula, index: str, first: int) -> Node:
    """Return a short one. Beside a sum, a rational function reads best in its factors."""
    if formula.as_ratio() is None:
        term = shortest(Sequence.of(formula), index, first)
        if term.settles_at() <= first:
            return term.forms[0]
    return normal_tree(formula, index, first)


def assembled(terms: list[Multiple], rest: Formula, write: Callable[[Formula], Node]) -> Node:
    """Return the sum of the terms and the rest; ``write`` gives the tree of a formula."""
    groups: dict[Hashable, list[Multiple]] = {}
    for coefficient, sums in terms:
        # Beside a sum, each rational function reads best in its own factors.
        ratio = coefficient.as_ratio()
        kind = (ratio.top.monic(), ratio.bottom) if ratio else frozenset(coefficient.blocks)
        groups.setdefault(kind, []).append((coefficient, sums))
    for group in groups.values():
        # The part of the rest that has the kernels of a coefficient can share its factors.
        coefficient = group[0][0]
        if (part := of_type(rest, coefficient)) and not coefficient.as_ratio():
            group.append((part, tree.ONE))
            rest -= part
    parts = (cheapest(_layouts(group, write)) for group in groups.values())
    return positive_first(tree.terms(tree.add(*parts, write(rest))))


def _inverse(formula: Formula) -> Formula:
    return division.reciprocal(formula) or Formula.constant(0)


def _layouts(group: list[Multiple], write: Callable[[Formula], Node]) -> Iterator[Node]:
    """Yield the sum of the terms with their common factor in front, and as it is."""
    first, *others = coefficients = [c for c, _ in group]
    if others:
        front = first * _inverse(common_ratio(first)) * common_ratio(*coefficients)
        front = front.scaled(~leading(front))
        inverse = _inverse(front)
        inner = [(c * inverse, sums) for c, sums in group]
        # The factor in front must not hide a term where it is 0, nor bring a pole to another class.
        poles = {n for c in coefficients for n in c.poles()}
        is_exact = all(q * front == c and not q.poles() for (q, _), c in zip(inner, coefficients))
        if is_exact and poles.issuperset(front.poles()):
            node = total(*(product(write(q), sums) for q, sums in inner))
            yield product(write(front), *without_content(node))
    yield total(*(product(write(c), sums) for c, sums in group))
