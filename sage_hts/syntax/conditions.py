r"""
The conditions of a result, written as people declare them. The text reads back.

EXAMPLES::

    sage: from sage_hts.parsing.text import read_formula
    sage: from sage_hts.syntax.conditions import assuming_text
    sage: read = read_formula("a(n) = k*m*x for 0 < x and integers k, m >= 0 with k <= m")
    sage: assuming_text(read.assumed)
    ' assuming integers k, m >= 0 with x > 0 and k <= m'
"""

from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import Any

from sage_hts.syntax.latex import to_latex
from sage_hts.syntax.layout import Notation
from sage_hts.syntax.text import TEXT
from sage_hts.syntax.tree import Node

_LATEX_SIGNS = {"eq": "=", "ne": r"\ne", "lt": "<", "le": r"\le", "gt": ">", "ge": r"\ge"}
_LATEX = Notation(to_latex, r"\text{{ {} }}".format, _LATEX_SIGNS)


def assuming_text(assumed: Iterable[Node]) -> str:
    """Return `` assuming ...``, to follow a formula; or nothing, if there is no condition."""
    return _clause(assumed, TEXT, "assuming")


def assuming_latex(assumed: Iterable[Node]) -> str:
    return _clause(assumed, _LATEX, "assuming")


def for_all_text(assumed: Iterable[Node]) -> str:
    """Return `` for all ...``: what a verdict ranges over."""
    return _clause(assumed, TEXT, "for all")


def is_usual_integer(node: Node) -> bool:
    """Tell whether ``node`` is declared as the k in ``for integers m >= 0, k >= 1`` is."""
    match node:
        case Node("symbol", (name,)):
            return len(name) == 1 and name not in "txyz"
    return False


def _clause(assumed: Iterable[Node], notation: Notation, opening: str) -> str:
    write, word, _ = notation
    rest = [*dict.fromkeys(node.args[0] if node.op == "needed" else node for node in assumed)]
    integers, lows = [], {}
    for part in rest[::-1]:
        match part:
            case Node("is_integer", (Node("symbol") as x,)):
                integers.append(x)
                rest.remove(part)
            case Node("lt" | "le", (Node("number"), x)):
                lows[x] = part
    integers.sort(key=lambda x: (x.args[0].lower(), x.args[0].isupper()))
    names = [*map(write, integers)]
    bounds: list[Any] = [*map(lows.get, integers)]
    # "m, n >= 0", or "m >= 0, n >= 1", which reads back only if the later names are usual ones.
    if all(bounds) and len({(op, args[0]) for op, args in bounds}) == 1:
        names[-1] = notation.condition(bounds[-1])
    elif all(bounds) and all(map(is_usual_integer, integers[1:])):
        names = [*map(notation.condition, bounds)]
    else:
        bounds = []
    others = word("and").join(_chained([part for part in rest if part not in bounds], notation))
    if not integers:
        return others and word(opening) + others
    noun = "integers" if integers[1:] or opening != "assuming" else "integer"
    return word(f"{opening} {noun}") + ", ".join(names) + (others and word("with") + others)


def _chained(rest: list[Node], notation: Notation) -> Iterator[str]:
    """Write each condition; a lower and an upper bound of one name are one chain."""
    write, _, signs = notation
    while rest:
        first = rest.pop(0)
        text = notation.enclosed(first)
        for other, (low, high) in ((c, pair) for c in rest for pair in permutations((first, c))):
            match low, high:
                case Node("lt" | "le" as below, (a, x)), Node("lt" | "le" as above, (y, b)):
                    if x == y and x.op == "symbol":
                        text = f"{write(a)} {signs[below]} {write(x)} {signs[above]} {write(b)}"
                        rest.remove(other)
                        break
        yield text
