r"""
Whether all terms of a sequence from some index on have one of the allowed signs.

The ending of each class says whether there are infinitely many failures, or gives an index past
which there is none. Searches below that index find the first failure and the last.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.verdicts import RELATIONS, judge
    sage: judge(hts("n! - 2^n")._as_sequence(), RELATIONS[">="], 0)
    Finding(counterexample=1, holds_from=4, doubt='')
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from heapq import merge
from itertools import count, groupby
from typing import Any, NamedTuple

from sage_hts import limits
from sage_hts.analysis.endings import Ending, endings
from sage_hts.analysis.growth import for_class
from sage_hts.analysis.limit import is_real
from sage_hts.analysis.places import refuse_names, without_parameters
from sage_hts.analysis.search import SignSearch, formula_search, term_sign
from sage_hts.constants.constant import Constant
from sage_hts.errors import HTSError, InvalidInputError, LimitExceededError, UnsupportedInputError
from sage_hts.terms import descent
from sage_hts.terms.equality import is_nonzero
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence

Signs = frozenset[int]
RELATIONS: dict[str, Signs] = {
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    ">": frozenset({1}),
    ">=": frozenset({0, 1}),
}
_TRIED = 1024  # terms that are tried for a counterexample where nothing is known of the late ones


class Finding(NamedTuple):
    """The first failure, and the index after the last. ``doubt`` says why that is not known."""

    counterexample: int | None
    holds_from: int | None
    doubt: str = ""


def jointly(findings: list[Finding]) -> Finding:
    """Return the finding on several statements together."""
    first = min((f.counterexample for f in findings if f.counterexample is not None), default=None)
    if any(f.holds_from is None and not f.doubt for f in findings):
        return Finding(first, None)
    doubt = next((f.doubt for f in findings if f.doubt), "")
    return Finding(first, None if doubt else max(f.holds_from or 0 for f in findings), doubt)


def check_signed(formula: Formula) -> None:
    """Refuse a formula whose terms have no signs."""
    if formula.ground.parameters():
        refuse_names(descent.smallest_formula(formula).ground.parameters(), "the sign")
    if not is_real(formula):
        raise InvalidInputError("the terms are not real, so they have no sign")


def fails(value: Constant, allowed: Signs) -> bool:
    if allowed != RELATIONS["=="]:
        without_parameters(value, "the sign")
    if (1 in allowed) == (-1 in allowed):
        return value.is_nonzero() == (0 in allowed)
    return value.sign() not in allowed


def judge(sequence: Sequence, allowed: Signs, start: int, index: str = "n") -> Finding:
    """Return the finding, or raise an error if neither a proof nor a counterexample is found."""
    formula, listed = sequence.formula, sequence.exceptions
    known = [n for n in listed if n >= start and fails(sequence.term(n), allowed)]
    if not formula and 0 in allowed:
        return Finding(min(known, default=None), max(known, default=start - 1) + 1)
    if allowed == RELATIONS["=="]:
        return Finding(_first_nonzero(sequence, start, known), None)
    if allowed == RELATIONS["!="] and not is_real(formula):
        formula = descent.smallest_formula(formula * descent.conjugate(formula))
    check_signed(formula)
    try:
        late = [*endings(formula, zeros=0 not in allowed)]
    except (UnsupportedInputError, LimitExceededError) as error:
        return unproved(lambda n: fails(sequence.term(n), allowed), start, error)
    searches = [(ending, formula_search(ending.growth, allowed)) for ending in late]
    return searched(searches, allowed, start, index, {n: n in known for n in listed})


def searched(
    searches: list[tuple[Ending, SignSearch]],
    allowed: Signs,
    start: int,
    index: str,
    listed: Mapping[int, bool],
) -> Finding:
    """Return the finding from that of all classes; ``listed`` says which exceptions fail."""
    known, doubt = [n for n, is_failure in listed.items() if is_failure], ""
    is_endless = any(ending.recurring - allowed for ending, _ in searches)
    if not is_endless:
        doubt = next((_doubt(e, allowed, index) for e, _ in searches if e.possible - allowed), "")

    def unlisted(failures: Iterator[int], default: int | None) -> Any:
        return next((n for n in failures if n not in listed), default)

    # All classes advance together, so that none searches far past the failure of another.
    low, span, first = start, 32, min(known, default=None)
    while running := [(e, s) for e, s in searches if e.possible - allowed or e.first > low]:
        if first is not None and first < low:
            break
        is_dear = low >= 2**40 or sum(search.steps for _, search in running) >= _TRIED
        if doubt and first is None and low > start + _TRIED and is_dear:
            raise UnsupportedInputError(f"{doubt}; there is no counterexample below {low}")
        for ending, search in running:
            end = start + span if ending.possible - allowed else min(start + span, ending.first)
            first = unlisted(search.failures(low, end if first is None else min(end, first)), first)
        low, span = start + span, span * (2 if doubt else min(span, 2**64))
    if first is None:
        return Finding(None, start)
    if is_endless or doubt:
        return Finding(first, None, doubt)
    last = max([first, *known])
    try:
        for ending, search in searches:
            last = unlisted(search.failures(last + 1, ending.first, backwards=True), last)
    except (UnsupportedInputError, LimitExceededError) as error:
        return Finding(first, None, str(error))
    return Finding(first, last + 1)


def _doubt(ending: Ending, allowed: Signs, index: str) -> str:
    place = for_class(ending.growth.where, index)
    if ending.possible - allowed == {0}:
        return (
            f"cannot tell whether an oscillating sequence has late zeros{place}: this is "
            "Skolem's problem, which is open in general"
        )
    return (
        f"cannot tell the sign of the late terms{place}: it depends on how near to 0 an "
        "oscillating part comes, which is an open problem in general"
    )


def unproved(is_failure: Callable[[int], bool], start: int, doubt: HTSError) -> Finding:
    """Look for a counterexample among the first terms; ``doubt`` says why there is no proof."""
    with suppress(UnsupportedInputError):
        for n in filter(is_failure, range(start, start + _TRIED // 4)):
            return Finding(n, None, str(doubt))
    raise doubt


def _first_nonzero(sequence: Sequence, start: int, known: list[int]) -> int:
    """Return the least index of a term that is not 0, where the formula is not 0."""
    formula = sequence.formula
    is_nonzero(Sequence.of(formula))  # it refuses a formula that only seems not to be 0
    classes = {where for terms in formula.blocks.values() for where in terms}
    runs = (count(start + (residue - start) % modulus, modulus) for modulus, residue in classes)
    for steps, (n, _) in enumerate(groupby(merge(sorted(known), *runs))):
        limits.check("head", steps, "the number of terms that are 0")
        if not _is_zero(sequence, n):
            return n
    raise AssertionError


def _is_zero(sequence: Sequence, n: int) -> bool:
    is_far = n > _TRIED and n not in sequence.exceptions
    if is_far and not sequence.ground.atoms and is_real(sequence.formula):
        return term_sign(sequence.formula, n) == 0
    return not sequence.term(n).is_nonzero()
