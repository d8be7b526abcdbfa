r"""The absolute values of the terms of a sequence."""

from sage_hts.constants.evaluation import value_of
from sage_hts.errors import UnsupportedInputError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.solving.holonomic import Holonomic
from sage_hts.tails import exponentials
from sage_hts.tails.classes import by_class
from sage_hts.terms.descent import smallest
from sage_hts.terms.periodic import ALL
from sage_hts.terms.sequence import Sequence


def absolute_values(sequence: Sequence) -> Sequence:
    own = Holonomic.of(smallest(sequence))
    try:
        tail = by_class(exponentials.modulus, ALL, [own.tail])
    except Obstacle as obstacle:
        raise UnsupportedInputError(
            f"cannot handle this absolute value: {obstacle.reason}"
        ) from None
    return Holonomic(tail, lambda n: value_of("abs", own.term(n))).sequence()
