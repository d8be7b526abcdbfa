r"""
The formula that a person would write for a sequence of hypergeometric type.

Each module here is a family of candidates, which it derives from the normal form. The smallest
candidate, with the early terms that it misses, is read back as a sequence and must equal the given
one. So a family may guess, and the result is still proved.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.short import shortest
    sage: from sage_hts.writing.normal.general_term import general_text
    sage: general_text(shortest(hts("(2*n^2 - 1 + (-1)^n)/8")._as_sequence(), "n"))
    'floor(n^2/4)'
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice, takewhile
from operator import not_

from sage_hts.constants.elementary import ZERO
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import HTSError, LimitExceededError, UnsupportedInputError
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.summation.infinite import hyperbolic
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms.descent import smallest, smallest_formula
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence
from sage_hts.writing.cost import cheapest, cost, size
from sage_hts.writing.layout import tidied, total
from sage_hts.writing.listing import LISTED, with_values
from sage_hts.writing.normal.display import Display
from sage_hts.writing.normal.general_term import general_text
from sage_hts.writing.short import (
    factorials,
    heads,
    lucas,
    powers,
    rational,
    rounding,
    splitting,
    waves,
)
from sage_hts.writing.short.search import (
    NORMAL_FORM_BONUS,
    Family,
    Search,
    is_geometric,
    is_one_term,
    value_at,
)

# A family that finds a single short product ends the search, so the quick and sure come first.
_FAMILIES: list[Family] = [
    rational.quotients,
    lucas.pairs,
    lucas.divisors,
    lucas.interlaced,
    rounding.rounded,
    rounding.residues,
    factorials.shifted_sums,
    factorials.products,
    powers.growth,
    splitting.repetitions,
    splitting.floor_factors,
    splitting.periodic_factors,
    splitting.means,
    splitting.common_factors,
    rounding.sawteeth,
    rounding.leading_floors,
    powers.factored,
    waves.periodic,
    waves.turning,
    waves.complex_pair,
    splitting.combinations,
    splitting.sums,
    splitting.classes,
]
_ONE_WAVE = 8  # a size below that of any two terms with roots of unity
_MOST_CONFIRMED = 4
_HIGHEST_DEGREE = 12  # of the roots in a formula that is read back
_MOST_NODES = 10000  # of a rational function that is worth a search
_MOST_TRACES = 8  # sums over roots in it


def shortest(sequence: Sequence, index: str, start: int = 0) -> GeneralTerm:
    """
    Return a short general term for the terms from ``start`` on; it is 0 before them.

    It has one form, which holds from its own ``start`` on except at its listed ``values``.
    """
    if start > 0:
        given = {n: sequence.term(n) for n in sequence.exceptions}
        sequence = Sequence.of(sequence.formula, {**given, **dict.fromkeys(range(start), ZERO)})
    sequence = smallest(sequence)
    if sequence.ground.numbers.degree > 4 and not sequence.exceptions:
        # The normal form of one wave has a constant for each class, and takes seconds to write.
        for node in Search(index, 0, [waves.periodic]).proposals(sequence.formula):
            term = GeneralTerm((node,), index, 0)
            if size(general_text(term)) <= _ONE_WAVE and _is_equal(term, sequence):
                return term
    shown = Display(sequence, index).statement()
    node, constant = shown.forms[0], sequence.formula.as_constant()
    if constant and constant.ground.atoms:
        options = (tidied(node), node, hyperbolic.written(constant.shrunk()))
        node = cheapest(o for o in options if size(to_text(o)) <= size(to_text(shown.forms[0])))
    normal = _statement(node, index, shown.start or 0, shown.values)
    if _needs_no_search(sequence.formula, node):
        return normal
    better = (
        term
        for term in _candidates(sequence, normal)
        if size(general_text(term)) <= size(general_text(normal))
    )
    confirmed = (
        term for term in islice(better, _MOST_CONFIRMED) if _is_equal(term, sequence, normal)
    )
    return next(confirmed, normal)


def _needs_no_search(formula: Formula, normal: Node) -> bool:
    """Tell whether a candidate would be too slow to read back, or classes are joined already."""
    degrees = [block.kernel.field.degree for block in formula.blocks]
    if max(degrees, default=0) > _HIGHEST_DEGREE or sum(d > 2 for d in degrees) > _MOST_TRACES:
        return True
    if formula.as_ratio() and next(islice(tree.walk(normal), _MOST_NODES, None), None):
        return True  # it is factored already, and nothing would make it fit to read
    on_classes = [block.modulus > 1 and block.kernel.factors for block in formula.blocks]
    return any(on_classes) and all(on_classes) and is_one_term(normal)


def rewritten(term: GeneralTerm) -> GeneralTerm:
    """Write a general term anew, as after a substitution. It may have sums."""
    with suppress(NotHypergeometric, UnsupportedInputError, LimitExceededError):
        return shortest(from_general_term(term).sequence(), term.index)
    values = {n: evaluate(value).tree() for n, value in term.values.items()}
    return _statement(tidied(term.forms[0]), term.index, term.start or 0, values)


def _statement(node: Node, index: str, first: int, values: dict[int, Node]) -> GeneralTerm:
    """Leave out the zeros with which the sequence begins."""
    begins = min((n for n, value in values.items() if value != tree.ZERO), default=first)
    listed = {n: value for n, value in values.items() if n >= min(begins, first)}
    return GeneralTerm((node,), index, first, listed)


def _cost(term: GeneralTerm) -> float:
    listed = sum(2 + cost(value) for value in term.values.values())
    return cost(term.forms[0]) + listed + 0.01 * (term.start or 0)


def _candidates(sequence: Sequence, normal: GeneralTerm) -> Iterator[GeneralTerm]:
    """Yield the proposals that beat the normal form, the best first."""
    begins = next(n for n in count() if n not in sequence.exceptions)
    first = max((n + 1 for n in sequence.exceptions if n < begins + LISTED), default=0)
    search = Search(normal.index, first, _FAMILIES)
    formula = smallest_formula(sequence.formula)  # an exception may need a larger field
    proposed = [*search.proposals(formula), *heads.with_corners(search, sequence)]
    if not is_geometric(formula):
        # Zeros in front need not be listed, so the arguments of factorials may be negative there.
        zeros = sum(1 for _ in takewhile(not_, islice(sequence.values(0), LISTED)))
        if zeros > first and not any(map(is_one_term, proposed)):
            search = search.starting(zeros)
            proposed += search.proposals(formula)
    bound = _cost(normal) - NORMAL_FORM_BONUS
    nodes = sorted([*proposed, total(normal.forms[0])], key=cost)[: _MOST_CONFIRMED + 2]
    terms = [_with_head(node, sequence, search) for node in nodes if cost(node) < bound]
    yield from sorted((term for term in terms if _cost(term) < bound), key=_cost)


def _with_head(node: Node, sequence: Sequence, search: Search) -> GeneralTerm:
    """Return the tree with the terms that it misses."""

    def misses(n: int) -> bool:
        value = value_at(node, search.index, n)
        return value is None or value != sequence.term(n)

    early = range(search.first + 3)
    wrong = [*filter(misses, sorted({*early, *sequence.exceptions}))]
    return with_values(node, search.index, early, wrong, sequence.term)


def _is_equal(term: GeneralTerm, sequence: Sequence, normal: GeneralTerm | None = None) -> bool:
    """Read a term back. Sums over roots are slow to read, so those of the normal form cancel."""
    if normal and (term.start, term.values) == (normal.start, normal.values):
        ours, theirs = (Counter(tree.terms(t.forms[0])) for t in (term, normal))
        if tree.has_op(tree.add(*(ours & theirs)), "root_sum"):
            gap = tree.sub(*(tree.add(*c.elements()) for c in (ours - theirs, theirs - ours)))
            term = replace(term, forms=(gap,), values=dict.fromkeys(term.values, tree.ZERO))
            sequence = Sequence.of(Formula.constant(0))
    try:
        return from_general_term(term).sequence() == sequence
    except HTSError:
        return False
