r"""The ring of holonomic sequences."""

from __future__ import annotations

from sage.misc.prandom import choice, randint

from sage_hts import progress, storage
from sage_hts.aliases import Input
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.parameters import Conditions
from sage_hts.errors import NoClosedFormError
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail
from sage_hts.holonomic.terms import Terms
from sage_hts.ring import stored_fields
from sage_hts.ring.base_fields import ground_generators
from sage_hts.ring.closed_form import ClosedForm
from sage_hts.ring.holonomic_element import HolonomicSequence
from sage_hts.ring.outcomes import refusal
from sage_hts.ring.sequence_ring import SequenceRing
from sage_hts.ring.statements import Described, described_by
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax.statement import GeneralTerm


class HolonomicSequences(SequenceRing):
    r"""
    The holonomic sequences with values in a field, under termwise operations.

    The arguments are those of :class:`HypergeometricTypeSequences`, which coerces into this ring.

    EXAMPLES::

        sage: from sage_hts import HolonomicSequences, hts
        sage: R = HolonomicSequences(QQ); R
        Ring of holonomic sequences in n over Rational Field
        sage: s = R("harmonic_number(n)") * hts("n!"); s
        factorial(n)*harmonic_number(n)
        sage: s.parent() is R
        True
    """

    Element = HolonomicSequence
    _kind, _adjective, _letter = "holonomic ring", "holonomic", r"\mathcal{P}"

    def _holonomic_ring(self) -> HolonomicSequences:
        return self

    def _natural(self, value: Holonomic) -> HolonomicSequence:
        return natural(value, self._index)

    def _closed_form(self, value: Holonomic) -> ClosedForm:
        return written(Described(value.from_zero(), self._index))

    def _element_constructor_(self, x: Input = 0) -> HolonomicSequence:
        described = described_by(x, self._index)
        self._check_values(described.value.ground())
        return (
            self.element_class(self, described.value)._written_as(x)._assuming(described.conditions)
        )

    def _solution(self, lower: list[tuple[Input, Input]], values: list[Input]) -> HolonomicSequence:
        """Return the solution of a monic recurrence whose other coefficients are linear."""
        ground, scalars = common_values(Constant.of(c) for pair in lower for c in pair)
        polys = [ground.field.polys(scalars[i : i + 2]) for i in range(0, len(scalars), 2)]
        tail = Tail(Operator(ground, [*polys, ground.field.polys.one()]))
        return self.element_class(self, Holonomic(tail, lambda n: Constant.of(values[n])).short)

    def _an_element_(self) -> HolonomicSequence:
        return self._solution([(-1, -1), (-1, 0)], [1, self._scalars()[-1]])

    def some_elements(self) -> list[HolonomicSequence]:
        r"""
        Return sequences of several kinds.

        EXAMPLES::

            sage: from sage_hts import HolonomicSequences
            sage: HolonomicSequences(QQ).some_elements()[:4]
            [0, 1, n, mod(n, 2)]
        """
        index = self._index
        formulas = (index, f"chi({index}, 1, 2)", f"harmonic_number({index}) + [{index} = 1]")
        return [self.zero(), self.one(), *map(self, formulas), self.an_element()]

    def random_element(self, order: int = 2) -> HolonomicSequence:
        r"""
        Return a solution of a random recurrence of this order, with linear coefficients.

        EXAMPLES::

            sage: from sage_hts import HolonomicSequences
            sage: R = HolonomicSequences(QQ)
            sage: s, t = R.random_element(), R.random_element(3)
            sage: (s * t)(20) == s(20) * t(20)
            True
        """
        lower = [(randint(1, 3), randint(-2, 2)) for _ in range(order)]
        return self._solution(lower, [choice(self._scalars()) * randint(1, 4) for _ in lower])


def natural(value: Holonomic, index: str) -> HolonomicSequence:
    """Wrap a sequence over the field of its values."""
    ring = HolonomicSequences(ground_generators(value.ground()).field(), index)
    return ring.element_class(ring, value)


def written(described: Described) -> ClosedForm:
    """Return the formula that a person would write, or prove that there is none."""
    value, index, constants, conditions = described
    if isinstance(value, GeneralTerm):
        return ClosedForm(value, natural, constants)._assuming(conditions)
    formula = _formula(value, index, conditions)
    return ClosedForm(formula, natural, constants, value)._assuming(conditions)


@progress.stage("finding the formula")
def _formula(value: Holonomic, index: str, conditions: Conditions) -> GeneralTerm:
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.writing.short import shortest

    try:
        sequence = value.sequence()
    except NotHypergeometric:
        from sage_hts.writing import nested
    else:
        return shortest(sequence, index)
    try:
        return nested.with_sums(value.short, index)
    except nested.NotLiouvillian as reason:
        raise refusal(NoClosedFormError, str(reason), value, index, conditions) from None


@storage.restores("holonomic ring")
def _restored_ring(field: storage.State, index: str) -> HolonomicSequences:
    return HolonomicSequences(stored_fields.unpack_field(field), index)


@storage.restores("holonomic")
def _restored(
    parent: storage.State, recurrence: storage.State, start: int, terms: list[storage.State]
) -> HolonomicSequence:
    ring, operator = storage.restored(parent), storage.restored(recurrence)._operator
    values = [evaluate(storage.unpack(term)) for term in terms]
    tail = Tail.annihilated(operator, start + len(values) - operator.order)
    value = Holonomic(tail, Terms(operator, tail.first, lambda n: values[n - start]), start)
    return ring.element_class(ring, value)


@storage.restores("closed form")
def _restored_formula(
    index: str, formula: storage.State, start: int, head: list[storage.State], constants: list[str]
) -> ClosedForm:
    values = {n: storage.unpack(value) for n, value in head}
    return ClosedForm(
        GeneralTerm((storage.unpack(formula),), index, start, values), natural, constants
    )
