r"""
Questions on the expansion of a tree, answered on classes as fine and as deep as they need.

EXAMPLES::

    sage: from sage_hts import asymptotics
    sage: asymptotics("(2 + (-1)^n)^-1*sqrt(n)")
    sqrt(n)/3*(1 + O(1/n)) for even n
    sqrt(n)*(1 + O(1/n)) for odd n
"""

from collections.abc import Callable, Iterator
from math import lcm
from typing import TypeVar

from sage_hts import limits
from sage_hts.analysis.expansion import Expansion, SeemsZero, TooShallow
from sage_hts.analysis.growth import Outline, RefineModulus
from sage_hts.analysis.limit import Limit, formula_limit, limit
from sage_hts.analysis.oscillation import limit_points
from sage_hts.analysis.scales import LEVEL, compare
from sage_hts.behaviour.catalogue import Catalogue
from sage_hts.behaviour.reading import Expander, Subtrees
from sage_hts.errors import UnsupportedInputError
from sage_hts.terms import periodic
from sage_hts.terms.descent import smallest_formula
from sage_hts.terms.periodic import ALL

T = TypeVar("T")
_DEEPEST = 48  # orders that may cancel


def on_classes(
    parts: Subtrees,
    catalogue: Catalogue,
    question: Callable[[Expander, Expansion], T],
    least_depth: int,
    shown: bool = False,
) -> Iterator[T]:
    """Yield the answers on classes that cover all indices."""
    stack, count = [(ALL, least_depth, False)], 0
    while stack:
        where, depth, catalogue.by_sections = stack.pop()
        expander = Expander(parts, where, depth, catalogue.of_sequence, shown)
        try:
            yield question(expander, expander.expand(parts.root))
        except TooShallow:
            if depth > least_depth + _DEEPEST:
                raise UnsupportedInputError(
                    f"more than {_DEEPEST} orders of the expansion cancel: the expression seems to "
                    "be 0, or far smaller than its parts"
                ) from None
            stack.append((where, 2 * depth, catalogue.by_sections))
        except RefineModulus as request:
            size = periodic.prime_divisors(lcm(where[0], request.classes) // where[0])[0]
            limits.check("modulus", count := count + size - 1, "the number of residue classes")
            stack += ((periodic.inside(where, (size, i)), depth, False) for i in range(size)[::-1])
        except SeemsZero as doubt:
            if catalogue.by_sections or where == ALL:
                raise UnsupportedInputError(str(doubt)) from None
            stack.append((where, depth, True))


def limit_of_tree(parts: Subtrees, catalogue: Catalogue) -> Limit:
    if tail := parts.formula(parts.root):
        return formula_limit(smallest_formula(tail.closed), parts.index)

    def on_class(expander: Expander, whole: Expansion) -> tuple[Outline, Callable[[], bool]]:
        assert expander.where
        # A limit may be known by its digits, even if they are all 0.
        if all(compare(part.size, LEVEL) < 0 for part in whole.envelope):
            return Outline([], expander.where, 0), bool
        outline = whole.outline(expander.where)
        if outline.trend() or not all(part.is_steady for part in outline.leading):
            outline = whole.proved_outline(expander.where)

        def is_real() -> bool:
            if expander.is_real or any(not z.imag().contains_zero() for z in limit_points(outline)):
                return expander.is_real
            raise UnsupportedInputError(
                "cannot tell whether the terms, which are unbounded, are real"
            )

        return outline, is_real

    return limit(on_classes(parts, catalogue, on_class, 2), parts.index)
