r"""
The one measure by which writings are compared.

EXAMPLES::

    sage: from sage_hts.writing.cost import size
    sage: size("2*floor(n/5)")
    4
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from sage_hts.aliases import Rational
from sage_hts.constants.trees.polynomials import content
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect

_WORD = re.compile(r"[A-Za-z_]\w*|\d{1,6}")
_LATE_DIGIT = re.compile(r"(?<=\d{3})\d")
# What a name must save, beyond its own place, before a reader prefers it.
_TOLLS = {
    **dict.fromkeys("floor cos sin binomial catalan lucas".split(), 0.3),
    **dict.fromkeys("ceil round mod gcd gamma multifactorial sqrt".split(), 0.7),
    **dict.fromkeys(
        "chi I rising_factorial falling_factorial chebyshev_T chebyshev_U".split(), 1.3
    ),
}

Powers = dict[Node, Rational]  # a product, as the integer exponent of each base


def size(text: str) -> int:
    """Count the names and the numbers, a number once for every six digits."""
    return len(_WORD.findall(text))


@lru_cache(maxsize=4096)
def cost(node: Node) -> float:
    """Return the size, and a little more for what is harder to read."""
    text = to_text(node)
    words = sum([1 + _TOLLS.get(word, 0) for word in _WORD.findall(text)])
    length = 0.2 * len(_LATE_DIGIT.findall(text)) + 0.002 * len(text) + 0.1 * text.count("/")
    crowd = 2 * max(text.count("floor") + text.count("ceil") - 3, 0)
    parts = (part for part in tree.walk(node) if part.op in ("binomial", "add", "pow", "mul"))
    return words + length + crowd + sum(map(_clumsiness, parts))


def cheapest(options: Iterable[Node]) -> Node:
    first, *others = dict.fromkeys(options)
    return min(first, *others, key=cost) if others else first


def _clumsiness(node: Node) -> float:
    op, args = node
    if op == "binomial":
        # A number below only stands for a few linear factors.
        signs = [c < 0 for c in forms.multiples(args[0]).values()]
        return 1.2 if args[1].op == "number" else 0.25 * (any(signs) + all(signs))
    if op == "add":
        return 1.4 * any(e > 0 for e in shared_powers([*map(powers_of, args)]).values())
    if op == "pow":
        base, exponent = base_and_exponent(node)
        return (0.6 * (exponent < 0) + 0.02 * (abs(exponent) > 1)) * (base.op in ("add", "symbol"))
    toll = 0.0
    for base, _ in map(base_and_exponent, args):
        if base.op == "add":
            # A bracket should hold no fractions, and no factor that could stand before it.
            below = sum(e < 0 for term in base.args for e in powers_of(term).values())
            common = content([*map(tree.number_in, base.args)])
            is_alone = common.is_integer() and len(tree.split_number(node)[1]) == 1
            toll += 0.3 + 1.2 * below + (0 if common == 1 else 0.4 if is_alone else 1.3)
    return toll


def base_and_exponent(factor: Node) -> tuple[Node, Rational]:
    """Split off an exponent that is an integer, or the sign of a fraction."""
    op, args = factor
    if op == "pow" and args[1].op == "number" and args[1].args[0].is_integer():
        return args[0], args[1].args[0]
    if op == "pow" and args[1].op == "number" and args[1].args[0] < 0:
        return tree.power(args[0], -args[1].args[0]), -1
    return factor, 1


def powers_of(product: Node) -> Powers:
    """Return the factors of a product, but for its number."""
    return collect(map(base_and_exponent, tree.split_number(product)[1]))


def shared_powers(rows: list[Powers]) -> Powers:
    """Return the powers that divide all these products."""
    columns = {base: [row.get(base, 0) for row in rows] for base in rows[0]}
    return {b: min(es, key=abs) for b, es in columns.items() if min(es) > 0 or max(es) < 0}
