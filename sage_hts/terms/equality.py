r"""
Equality that does not rest on transcendental constants being independent.

Equal normal forms prove equality. Different ones prove a difference only if no relation holds
between the constants, as one does between arctan(1/2), arctan(1/3) and pi. So where there are such
constants, an enclosure of one term or one coefficient of the difference must confirm it.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.terms.equality import are_equal
    sage: are_equal(hts("pi^n")._sequence, hts("3^n")._sequence)
    False
"""

from collections.abc import Iterable, Iterator
from itertools import islice

from sage_hts.aliases import Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField
from sage_hts.errors import UnsupportedInputError
from sage_hts.terms.descent import samples
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence

_WITNESSES = 12


def _has_independent_kernels(formula: Formula) -> bool:
    """Tell whether no relation between the constants can make the kernels cancel."""
    kernels = [block.kernel for block in formula.blocks]
    if len(kernels) == 1 and kernels[0].is_geometric and kernels[0].field.degree == 1:
        return True
    data = [c for k in kernels for a in k.data() for c in k.field.coordinates(a)]
    data += [c for k in kernels for c in k.field.modulus.list()]
    return not formula.ground.generated(data).has_transcendentals()


def _witnesses(sequence: Sequence) -> Iterator[Scalar]:
    """Yield constants that are all zero if the sequence is."""
    formula = sequence.formula
    if _has_independent_kernels(formula):
        # The indicators of a canonical sum are linearly independent too.
        for block, terms in formula.blocks.items():
            field, constant = block.kernel.field, block.kernel.constant
            coefficients = (a for ratio in terms.values() for a in ratio.top.list())
            yield from (c for a in coefficients for c in field.coordinates(a * constant))
    else:
        values = (value for n, value in samples(formula) if value and n not in sequence.exceptions)
        yield from islice(values, _WITNESSES)
    yield from sequence.exceptions.values()


def is_nonzero(sequence: Sequence) -> bool:
    if not sequence or not sequence.ground.has_transcendentals():
        return bool(sequence)
    if not any_nonzero(sequence.ground, _witnesses(sequence)):
        raise UnsupportedInputError(
            "cannot tell whether a sequence with transcendental constants is zero: the terms that "
            "would show it are too far out; take a subsequence on their class first"
        )
    return True


def any_nonzero(ground: GroundField, values: Iterable[Scalar]) -> bool:
    """Tell whether one of the values is not zero, or say that an enclosure cannot confirm it."""
    doubt = None
    for value in filter(None, values):
        try:
            return Constant(ground, value).is_nonzero()
        except UnsupportedInputError as error:
            doubt = doubt or error
    if doubt:
        raise doubt
    return False


def are_equal(left: Sequence, right: Sequence) -> bool:
    if left.ground.has_transcendentals() or right.ground.has_transcendentals():
        return not is_nonzero(left - right)
    return left == right
