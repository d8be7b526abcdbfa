r"""
The signs of the late terms of a real sequence on each class, with an index from which they hold.

Let the leading components be a steady one, of amplitude `A` or none, and waves.

1. If `|A|` is more than the waves can take away (``harmonics``), the terms have its sign from
   the first index at which the enclosure of the endless range has a sign (``enclosures``).
   Where that index is late, the ratios of the terms may give an earlier one (``ratios``).
2. If the leading sum takes both signs, so do the terms, infinitely often (``oscillation``).
3. If there is one pair of waves `z + \bar z`, and the rest `R` has `R^2 \geq 4 z \bar z`, then the
   terms have the sign of `R`, or are 0. That is a question on formulas without this wave.

Anything else is left open: it leads to problems of Diophantine approximation that are unsolved even
for constant coefficients (Ouaknine and Worrell, 2014).

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.endings import endings
    sage: formula = hts("n! + (-3)^n*n! + 10^n")._as_sequence().formula
    sage: [(e.growth.where, set(e.possible)) for e in endings(formula)]
    [((2, 0), {1}), ((2, 1), {-1})]
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sage_hts.analysis.enclosures import Enclosure
from sage_hts.analysis.growth import FormulaOutline, Outline, by_class
from sage_hts.analysis.harmonics import just_reaches, swing
from sage_hts.analysis.oscillation import recurring_signs
from sage_hts.analysis.pairs import last_alignment, leading_pair
from sage_hts.analysis.places import proved_sign
from sage_hts.analysis.ratios import settling_by_ratios
from sage_hts.analysis.scales import Interval
from sage_hts.errors import LimitExceededError
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class

SIGNS = frozenset({-1, 0, 1})
_FARTHEST = 2**4096
_WALKED = 1024  # indices of a class that are cheaper to visit than its periodic parts to resolve
_LATE = 2**14  # from here on it pays to look for an earlier index by the ratios of the terms
_PAIRS = 2  # how many pairs of waves are squared away, one after the other


class Ending(NamedTuple):
    """From ``first`` on all signs are among ``possible``, and ``recurring`` ones never cease."""

    growth: Any  # an outline
    recurring: frozenset[int]
    possible: frozenset[int] = SIGNS
    first: int = 0

    def checked(self) -> "Ending":
        if self.first >= _FARTHEST:
            raise LimitExceededError("the sign does not settle before an index of 1000 digits")
        return self


def endings(
    formula: Formula, where: Class = ALL, zeros: bool = False, pairs: int = _PAIRS
) -> Iterator[Ending]:
    """Yield endings on classes that cover ``where``. With ``zeros``, try to rule out late zeros."""
    for growth in [*by_class(formula, where=where)]:
        ending = ending_of(growth, zeros, pairs)
        is_late = ending.first > _WALKED * growth.where[0]
        is_open = len(ending.recurring) < 2 < len(ending.possible)
        if (is_late or is_open) and (parts := growth.parts_for(growth.components)) > 1:
            for cut in growth.cut(parts):
                yield from endings(formula, cut.where, zeros, pairs)
        else:
            yield ending.checked()


def ending_of(
    growth: Outline, zeros: bool = False, pairs: int = 0, wanted: frozenset[int] = SIGNS
) -> Ending:
    """Return the ending on one class; of a sign that is not wanted, only that it never ceases."""
    if not growth.leading:
        return Ending(growth, frozenset({0}), frozenset({0}), growth.valid_from)
    # Some of the arguments need a formula.
    exact = growth if isinstance(growth, FormulaOutline) else None
    steady, swinging = swing(growth)
    sign = proved_sign(steady)
    settled = frozenset({sign} - {0})
    if proved_sign(steady + swinging):
        if sign not in wanted:
            return Ending(growth, settled)
        first = _settling(growth, swinging)
        earlier = settling_by_ratios(exact) if exact and first >= _LATE else None
        return Ending(growth, settled, settled, first if earlier is None else min(first, earlier))
    if len(met := recurring_signs(growth)) == 2:
        pair = zeros and exact and len(exact.components) == 2 and leading_pair(exact)
        last = last_alignment(*pair, growth.where) if pair else None
        return Ending(growth, met) if last is None else Ending(growth, met, met, last + 1)
    if exact and sign:
        if pairs and (squared := _outweighed(exact, sign, zeros, pairs)):
            return squared
        if just_reaches(exact):
            return Ending(growth, settled, settled | {0})
    return Ending(growth, met)


def _settling(growth: Outline, swinging: Interval) -> int:
    """Return an index from which the steady leading component is proved to win, or the farthest."""
    (modulus, residue), n = growth.where, 16
    while n < _FARTHEST:
        low = n + (residue - n) % modulus
        if Enclosure(growth, low, None, swinging).sign is not None:
            return n
        n = max(n, low // 4) * (n if n >= 2**16 else 4 if isinstance(growth, FormulaOutline) else 2)
    return _FARTHEST


def _outweighed(growth: FormulaOutline, sign: int, zeros: bool, pairs: int) -> Ending | None:
    """Compare the square of the leading pair of waves with that of the rest."""
    if not (pair := leading_pair(growth)):
        return None
    wave, mirror = pair
    # The bases of an outline keep their roots of unity, so the formula is not in normal form.
    rest = Formula.of(growth.formula.ground, growth.formula.blocks.items())
    rest = rest * Formula.constant(1, growth.where) - wave - mirror
    excess = rest * rest - (wave * mirror).scaled(4)
    alone = [*endings(rest, growth.where, zeros, pairs - 1)]
    if any(ending.possible != {sign} for ending in alone):
        return None
    compared = [*endings(excess, growth.where, zeros, pairs - 1)]
    if any(-1 in ending.possible for ending in compared):
        return None
    first, settled = max(ending.first for ending in alone + compared), frozenset({sign})
    if any(0 in ending.possible for ending in compared):
        # A term is 0 only where the two waves are equal.
        last = last_alignment(wave, mirror, growth.where) if zeros else None
        if last is None:
            return Ending(growth, settled, settled | {0}, first)
        first = max(first, last + 1)
    return Ending(growth, settled, settled, first)
