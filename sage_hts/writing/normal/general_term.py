r"""A formula with its range and its listed values, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sage_hts.syntax import tree
from sage_hts.syntax.latex import to_latex
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node


class _Words(NamedTuple):
    since: str
    value: str
    comma: str
    before: str
    inside: str


_TEXT = _Words(" for {} >= {}", "{}({}) = {}", ", ", ", ", " except ")
_LATEX = _Words(
    r" \quad \text{{for }} {} \geq {}",
    "{}_{{{}}} = {}",
    r", \; ",
    r", \quad ",
    r" \quad \text{except } ",
)


def parameters(term: GeneralTerm) -> set[str]:
    return tree.free_symbols(*term.trees()) - {term.index}


def _clauses(term: GeneralTerm, show: Callable[[Node], str], words: _Words) -> str:
    """Write the range, the values before it, and those inside it."""
    first, taken = term.start or 0, parameters(term) if term.values or term.index != "n" else set()
    # A range also says which of several letters is the index.
    is_ranged = bool(first or (term.index != "n" and taken))
    name = show(tree.symbol(tree.fresh_letter("auvw", taken | {term.index})))
    early, late = (
        words.comma.join(
            words.value.format(name, n, show(term.values[n]))
            for n in sorted(term.values)
            if (n < first) == is_early
        )
        for is_early in (True, False)
    )
    text = words.since.format(show(tree.symbol(term.index)), first) if is_ranged else ""
    if early:
        text += words.before + early
    if late:
        text += ("," if is_ranged else "") + words.inside + late
    return text


def general_text(term: GeneralTerm) -> str:
    return to_text(term.forms[0]) + _clauses(term, to_text, _TEXT)


def range_latex(term: GeneralTerm) -> str:
    """Return what follows the formula."""
    return _clauses(term, to_latex, _LATEX)
