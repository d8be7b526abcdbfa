r"""The public functions that start from terms."""

from collections.abc import Callable

from sage_hts import limits
from sage_hts.aliases import Input
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import InvalidInputError
from sage_hts.holonomic.operator import Operator
from sage_hts.parsing.text import read_values
from sage_hts.ring import arguments, base_fields, holonomic_parent, parent
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.holonomic_element import HolonomicSequence
from sage_hts.ring.recurrence import Recurrence
from sage_hts.ring.result import conditional
from sage_hts.solving.holonomic import Holonomic


@conditional
def guess_hts(values: Input, *, start: Input = 0) -> HypergeometricTypeSequence:
    r"""
    Return a **conjecture**: a closed form that fits the given terms and that spare terms confirm.

    INPUT:

    - ``values`` -- consecutive terms, as a list, another finite iterable, or text; they are exact:
      rational or algebraic numbers, or expressions in parameters

    - ``start`` -- (default: 0) the index of the first; terms at negative indices are left out

    OUTPUT:

    A sequence that has exactly the given terms, of which at most the first half are exceptional.
    :class:`NoFormulaFoundError` proves nothing.

    ALGORITHM:

    The terms are split in residue classes as far as needed. On each class, linear algebra modulo
    a prime proposes a rational function or a recurrence, which is then computed exactly and solved.
    From 5 to 20 rational terms, a rule with fewer spare terms is believed if it is simple enough.

    EXAMPLES::

        sage: from sage_hts import guess_hts
        sage: guess_hts([1, 1, 2, 3, 6, 10, 20, 35, 70, 126, 252, 462, 924, 1716, 3432, 6435])
        binomial(n, n/2)*chi(n, 0, 2) + binomial(n, (n - 1)/2)*chi(n, 1, 2)
        sage: guess_hts("1, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30")
        2*n for n >= 1, a(0) = 1
        sage: guess_hts("{1, 4, 9, 16, 25, ...}", start=1)
        n^2
        sage: guess_hts([1, 2, 4, 8, 16])
        Traceback (most recent call last):
        ...
        NoFormulaFoundError: found no formula that spare terms confirm, among 5 given; ...
    """
    sequence = _guessed(values, start, lambda operator: str(Recurrence._of(operator, "n")))
    return parent.natural(sequence.sequence(), "n")


@conditional
def guess_sequence(terms: Input, *, start: Input = None) -> HolonomicSequence:
    r"""
    Return a **conjecture**: a holonomic sequence with these terms, which spare terms confirm.

    The arguments and the evidence are those of :func:`guess_hts`, but a recurrence will do.

    EXAMPLES::

        sage: from sage_hts import guess_sequence
        sage: guess_sequence([1, 1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798, 15511, 41835])
        (n + 4)*a(n + 2) - (2*n + 5)*a(n + 1) - 3*(n + 1)*a(n) = 0, a(0) = 1, a(1) = 1
    """
    return holonomic_parent.natural(_guessed(terms, 0 if start is None else start, None), "n")


def _guessed(values: Input, start: Input, written: Callable[[Operator], str] | None) -> Holonomic:
    first = arguments.integer(start, "start")
    terms = _terms(values)[max(-first, 0) :]
    if not terms:
        raise InvalidInputError("there are no terms" + " at indices from 0 on" * (first < 0))
    if any("n" in ground.parameters() for ground in {term.ground for term in terms}):
        raise InvalidInputError("a term cannot depend on the index n")
    first = max(first, 0)
    limits.check("head", first + len(terms), "the index after the last term")
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.solving.guessing import guess

    return guess(terms, first, written)


def _terms(values: Input) -> list[Constant]:
    if isinstance(values, str):
        return [evaluate(node) for node in read_values(values)]
    items = arguments.listed(values, "terms")
    if items is None:
        raise InvalidInputError("values must be a list of consecutive terms, or its text")
    return [base_fields.constant_of(item) for item in items]
