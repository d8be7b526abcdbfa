r"""
Guessing a formula from terms, one residue class at a time.

``relations`` finds recurrences, ``sections`` solves them, and ``evidence`` decides what to believe.
A list that is too short for that goes to ``short``, which believes only the simplest rules.

EXAMPLES::

    sage: from sage_hts.constants.constant import Constant
    sage: from sage_hts.solving.guessing import guess
    sage: guess([Constant.of(2^n + 1) for n in range(12)], 0).sequence().value(20)
    1048577
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, reduce
from math import prod
from operator import add

from sage.all import prime_divisors

from sage_hts import remarks
from sage_hts.aliases import Residue, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import AbstractField
from sage_hts.constants.ground import GroundField, join
from sage_hts.constants.modular import reductions
from sage_hts.errors import NoFormulaFoundError, UnsupportedInputError, advice
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.guessing.evidence import LEAST_SPARE, Evidence
from sage_hts.solving.guessing.sections import ClassTerms, Data, Guess, Unsolvable
from sage_hts.solving.guessing.short import simplest
from sage_hts.solving.holonomic import Holonomic

_MODULI = 420
_FIELD_DEGREE = 16
# Unknowns for one class, in two rounds: small relations on classes are cheaper to find and to
# solve than a large one on the whole.
_ROUNDS = (12, 120)


def guess(
    terms: list[Constant], start: int, written: Callable[[Operator], str] | None = str
) -> Holonomic:
    """
    Return a sequence with these terms from ``start`` on, whose formula spare terms confirm.

    A recurrence that has no such solution is shown in the error, as ``written`` spells it;
    without ``written``, that recurrence is the answer.
    """
    ground = _ground(terms)
    values = [term.to(ground) for term in terms]
    data = Data(ground, start, values, _images(ground.field, values), written is not None)
    refusal = f"found no formula that spare terms confirm, among {len(terms)} given"
    try:
        conjecture = next(filter(None, (_search(data, most) for most in _ROUNDS)), None)
        conjecture = conjecture or simplest(data)
    except Unsolvable as rule:
        raise NoFormulaFoundError(f"{refusal}; {_described(rule, written or str)}") from None
    if conjecture is None:
        raise NoFormulaFoundError(f"{refusal}; this proves nothing, and more terms may help")
    spare = sum(part.claim.spare for part in conjecture)
    remarks.remark(
        f"{spare} spare {'term confirms' if spare == 1 else 'terms confirm'} the guess, "
        f"of {len(terms)} given"
    )
    late = reduce(add, (part.sequence for part in conjecture))
    # Every given term is compared with the formula, and wins where they differ.
    end = start + len(terms)
    return Holonomic(
        late.tail.narrowed(first=end),
        lambda n: terms[n - start] if n < end else late.term(n),
        start,
    )


def _described(rule: Unsolvable, written: Callable[[Operator], str]) -> str:
    modulus, residue = rule.where
    place = f"{modulus}*n" + f" + {residue}" * bool(residue)
    terms = "the terms" if modulus == 1 else f"the terms at {place}, as a sequence of their own,"
    return (
        f"{terms} seem to follow a recurrence whose solution is not of hypergeometric type: "
        f"{written(rule.operator)} for n >= {rule.first}" + advice("; guess_sequence takes it", "")
    )


def _ground(terms: list[Constant]) -> GroundField:
    """Return the field of the terms. Give up early if it keeps growing, as that of sqrt(n) does."""
    grounds = sorted(dict.fromkeys(term.ground for term in terms), key=_degree, reverse=True)
    common = grounds[0]
    for ground in grounds[1:]:
        common = join(common, ground)
        if _degree(common) > max(_FIELD_DEGREE, _degree(grounds[0])):
            raise UnsupportedInputError(
                "cannot guess from terms whose different algebraic numbers generate a field "
                f"of degree above {_FIELD_DEGREE}"
            )
    return common


def _degree(ground: GroundField) -> int:
    return ground.numbers.degree * prod(radical.degree for radical in ground.radicals)


def _images(field: AbstractField, values: list[Scalar]) -> list[Residue]:
    """Return the values in a prime field where none has a pole and no other than 0 vanishes."""
    for reduction in reductions(field):
        with suppress(ZeroDivisionError):
            images = [reduction.apply(value) for value in values]
            if all(image or not value for image, value in zip(images, values)):
                break
    return images


def _search(data: Data, most: int) -> list[Guess] | None:
    on_class = cache(lambda places: ClassTerms(data, places).guess(most))
    size, evidence = len(data.values), Evidence(data.images)
    for modulus in range(1, min(size // (LEAST_SPARE + 1), _MODULI) + 1):
        guesses = _cover(on_class, range(size), modulus)
        if guesses and evidence.confirms([part.claim for part in guesses]):
            return guesses
    return None


def _cover(
    on_class: Callable[[range], Guess | None], places: range, parts: int
) -> list[Guess] | None:
    """Return guesses for a class, which is split only as needed, and at most in so many parts."""
    if whole := on_class(places):
        return [whole]
    for prime in map(int, prime_divisors(parts)):
        guesses: list[Guess] = []
        for j in range(prime):
            part = _cover(on_class, places[j::prime], parts // prime)
            if part is None:
                break
            guesses += part
        else:
            return guesses
    return None
