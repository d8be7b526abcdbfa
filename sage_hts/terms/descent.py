r"""
Rewriting a sequence over the field that its values generate.

The normal form is unique, so the mean of its conjugates over a subfield that holds the values is
the same sequence.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.terms.descent import smallest
    sage: smallest(hts("(1 + sqrt(2))^n + (1 - sqrt(2))^n")._sequence).ground is RATIONAL_GROUND
    True
"""

from collections.abc import Iterator
from itertools import chain, islice

from sage.all import QQ

from sage_hts.aliases import Scalar
from sage_hts.constants import elementary
from sage_hts.constants import ground as grounds
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, contains, join, mean
from sage_hts.terms.formula import Formula, traced
from sage_hts.terms.sequence import Sequence

# A kernel's value at a later index than this would cost more than the smaller field is worth.
_FARTHEST = 10**4
_FIRST_VALUES = 8


def smallest(sequence: Sequence) -> Sequence:
    """Return the same sequence over the smallest ground field."""
    if sequence.ground is RATIONAL_GROUND or sequence.has_least_ground:
        return sequence
    formula = smallest_formula(sequence.formula, list(sequence.exceptions.values()))
    if (ground := formula.ground).has_transcendentals():
        # A formula survives an unknown relation between its constants, unless that makes it 0/0.
        divisor = Constant(ground, ground.common_denominator(_data(formula))).shrunk()
        if not divisor.ground.parameters():
            divisor.is_nonzero()
    shrink = mean(sequence.ground, ground)
    result = Sequence(formula, {n: shrink(v) for n, v in sequence.exceptions.items()})
    result.has_least_ground = True
    return result


def smallest_formula(formula: Formula, also: list[Scalar] | None = None) -> Formula:
    """Return the formula over the smallest ground field that holds its values and ``also``."""
    large = formula.ground
    if large is RATIONAL_GROUND:
        return formula
    known = list(also or ())
    data = large.generated([*known, *_data(formula)])
    has_conjugates = data.numbers.degree > 1 or data.radicals or any(a.root > 1 for a in data.atoms)
    # The data of a rational function lie in the field of its values.
    if has_conjugates and not formula.is_plain():
        # An atom that the values lack would not be in the data either.
        bases = {atom.base for atom in data.atoms}
        known.append(large.monomial(atom.root * (atom.base in bases) for atom in large.atoms))
        # A wrong guess is expensive, and the first values of a trace may all lie lower.
        order = sum(block.kernel.field.degree for block in formula.blocks)
        known += (value for _, value in islice(samples(formula), 3 + min(order, _FIRST_VALUES)))
        while (small := large.generated(known)) is not large:
            # The mean of the conjugates is the formula itself exactly if its values lie below.
            candidate = mean_formula(formula, small)
            if not (difference := formula - candidate):
                return candidate
            values = (value for _, value in samples(formula, difference))
            outside = next((v for v in values if not contains(small, large.generated([v]))), None)
            if outside is None:
                break
            known.append(outside)
    return formula if data is large else formula.mapped(data, mean(large, data))


def _data(formula: Formula) -> Iterator[Scalar]:
    for block, terms in formula.blocks.items():
        field = block.kernel.field
        yield from (field.base.zero, field.base.one, *field.modulus.list())
        for a in (*block.kernel.data(), *(c for r in terms.values() for c in r.top.list())):
            yield from field.coordinates(a)
        yield from (c for ratio in terms.values() for c in ratio.bottom.list())


def samples(formula: Formula, guide: Formula | None = None) -> Iterator[tuple[int, Scalar]]:
    """Yield indices and values of the formula on the classes where the guide has its summands."""
    guide = guide or formula
    classes = sorted({where for terms in guide.blocks.values() for where in terms})
    # A coefficient can have this many zeros, and as many poles. They tend to come first.
    size = max((ratio.size() for ratio in guide.ratios()), default=0)
    steps, seen = chain(range(4), range(size + 4, 2 * size + 100), range(4, size + 4)), set()
    for n in (residue + step * modulus for step in steps for modulus, residue in classes):
        is_near = all(b.kernel.is_one or n < _FARTHEST * b.modulus for b in formula.blocks)
        if is_near and n not in seen and (value := formula.value(n)) is not None:
            seen.add(n)
            yield n, value


def mean_formula(formula: Formula, small: GroundField) -> Formula:
    """Return the mean of the conjugates of the formula over a smaller ground field."""
    below = grounds.restriction(formula.ground, small)
    total = Formula.of(small, (traced(*summand, below) for summand in formula.blocks.items()))
    return total.scaled(QQ((1, below.degree)))


def conjugate(formula: Formula) -> Formula:
    """Return the complex conjugate, where parameters are real."""
    formula = smallest_formula(formula)
    images = {
        formula.ground.field.key(a): elementary.conjugate(Constant(formula.ground, a))
        for a in _data(formula)
    }
    ground = join(*(c.ground for c in images.values()))
    return formula.mapped(ground, lambda a: images[formula.ground.field.key(a)].to(ground))
