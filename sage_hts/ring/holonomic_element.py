r"""Holonomic sequences as elements of their ring."""

from __future__ import annotations

from functools import cached_property, reduce
from typing import Any, Self

from sage_hts import limits, storage
from sage_hts.aliases import Input, Integer, SageRing, Symbolic
from sage_hts.constants import parameters
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import (
    InvalidInputError,
    LimitExceededError,
    NoClosedFormError,
    UnsupportedInputError,
)
from sage_hts.holonomic.tail import Tail
from sage_hts.ring.recurrence import Recurrence, operator_of
from sage_hts.ring.result import conditional
from sage_hts.ring.sequence_like import SequenceElement
from sage_hts.ring.substitution import assignments
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import latex, text, tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.terms import quotients

_FAR = 2000  # for terms beyond this, it pays to shorten the recurrence first
_LISTED = 12  # a recurrence that fails later than this gets a factor, not a later range


class HolonomicSequence(SequenceElement):
    r"""
    A sequence on `n \geq 0` that satisfies a linear recurrence with polynomial coefficients.

    It prints as its closed form if it has one, and otherwise as a recurrence and first values.

    EXAMPLES::

        sage: from sage_hts import sequence
        sage: s = sequence("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1]); s
        a(n + 2) - a(n + 1) - (n + 1)*a(n) = 0, a(0) = 1, a(1) = 1
        sage: (s.shift(2) - s.shift(1))[:5]
        [1, 2, 6, 16, 50]
        sage: sequence("1/n").partial_sums()
        harmonic_number(n)
    """

    def __init__(self, parent: SageRing, value: Holonomic) -> None:
        super().__init__(parent)
        self._value = value

    def _as_holonomic(self) -> Holonomic:
        return self._value.short

    def _terms(self, places: range) -> list[Constant]:
        value = self._value.unrolled if places.stop < _FAR else self._value.short
        return [*map(value.at, places)]

    def _like(self, value: Holonomic, *others: object) -> Self:
        return self.parent().element_class(self.parent(), value)._written_as(self, *others)

    def _state(self) -> storage.State:
        value = self._as_holonomic()
        recurrence = storage.state_of(Recurrence._of(value.annihilator()[0], self._index))
        terms = [storage.pack(value.term(n).shrunk().tree()) for n in value.deciding_places()]
        ring = storage.state_of(self.parent())
        return ("holonomic", ring, recurrence, int(value.start), terms)

    @cached_property
    def _formula(self) -> Any:
        """The closed form, or ``None`` if there is none or it is out of reach."""
        try:
            return self.closed_form()
        except (NoClosedFormError, UnsupportedInputError, LimitExceededError):
            return None

    def _definition(self) -> tuple[Recurrence, int, dict[int, Node]]:
        """Return a recurrence, the index from which it holds, and the values that it needs."""
        value = self._as_holonomic()
        operator, first = value.annihilator()
        begins = next((n for n in range(first) if value.at(n)), first)
        failures = [n for n in range(first) if operator.residual(value.at, n)]
        least = max((n + 1 for n in failures if n < begins + _LISTED), default=0)
        operator = operator.valid_for(value.at, (n for n in failures if n >= least))
        roots = operator.field.integer_roots(operator.coefficients[-1])
        places = {*range(min(begins, least), least + operator.order)}
        places.update(n + operator.order for n in roots if n >= least)
        listed = {n: value.at(n).shrunk().tree() for n in sorted(places)}
        return Recurrence._of(operator, self._index), least, listed

    def _text(self) -> str:
        if self._formula is not None:
            return str(self._formula._text())
        recurrence, least, listed = self._definition()
        values = (f", {recurrence._name()}({n}) = {text.to_text(c)}" for n, c in listed.items())
        return repr(recurrence) + f" for {self._index} >= {least}" * bool(least) + "".join(values)

    def _typeset(self) -> str:
        if self._formula is not None:
            return str(self._formula._typeset())
        recurrence, least, listed = self._definition()
        name, index = map(latex.symbol_latex, (recurrence._name(), self._index))
        values = (rf", \quad {name}_{{{n}}} = {latex.to_latex(c)}" for n, c in listed.items())
        where = rf" \quad \text{{for }} {index} \geq {least}" * bool(least)
        return recurrence._latex_() + where + "".join(values)

    def _exported(self) -> GeneralTerm:
        return self.closed_form()._term

    def _add_(self, other: Self) -> Self:
        return self._like(self._as_holonomic() + other._as_holonomic(), other)

    def _neg_(self) -> Self:
        return self._like(-self._as_holonomic())

    def _sub_(self, other: Self) -> Self:
        return self._add_(-other)

    def _mul_(self, other: Self) -> Self:
        return self._like(self._as_holonomic() * other._as_holonomic(), other)

    def _div_(self, other: Self) -> Self:
        top, bottom = self._normal_form(), other._normal_form()
        if top is None or bottom is None:
            return self * other**-1
        return self._like(Holonomic.of(quotients.quotient(top, bottom)), other)

    def _power(self, times: int) -> Self:
        is_formula = self._value.tail.operator is None
        if (times < 0 or is_formula) and (sequence := self._normal_form()) is not None:
            return self._like(Holonomic.of(quotients.power(sequence, times)))
        if times < 0:
            raise quotients.NotDivisibleError(
                "only sequences of hypergeometric type can have holonomic reciprocals; "
                "asymptotics and decide take a quotient written as s(n)/t(n)"
            )
        limits.check("order", 8 * times, "eight times the exponent")
        return reduce(type(self)._mul_, [self] * times, self.parent().one())

    def expression(self) -> Symbolic:
        r"""
        Return the closed form as a symbolic expression. It holds from :meth:`valid_from` on.

        EXAMPLES::

            sage: from sage_hts import sequence
            sage: sequence("1/n").partial_sums().expression()
            harmonic_number(n)
        """
        return self.closed_form().expression()

    def valid_from(self) -> Integer:
        r"""
        Return the least index from which the closed form gives every term.

        EXAMPLES::

            sage: from sage_hts import sequence
            sage: sequence("harmonic_number(n)/n").valid_from()
            1
        """
        return self.closed_form().valid_from()

    @conditional
    def subs(self, values: Input = None, **named: Input) -> Self:
        r"""
        Give values to parameters. The result is over the field of its own values.

        EXAMPLES::

            sage: from sage_hts import sequence
            sage: sequence("legendre_P(n, x)").subs(x=3)[:5]
            [1, 3, 13, 63, 321]
        """
        trees, value = assignments(values, named), self._as_holonomic()
        conditions = parameters.at_values(self._conditions, trees)
        if self._index in {*trees}.union(*map(tree.free_symbols, trees.values())):
            raise InvalidInputError(f"only parameters can be substituted, not {self._index}")
        generic, first = value.annihilator()
        general = Recurrence._of(generic, self._index)._trees()

        def term(n: int) -> Constant:
            return evaluate(tree.substitute(value.at(n).shrunk().tree(), trees))

        try:
            operator = operator_of([tree.substitute(p, trees) for p in general], self._index)
            # Past the roots of the leading coefficient, no term can have a pole at these values.
            special = Holonomic(Tail.annihilated(operator, first), term, value.start)
            for n in special.deciding_places():
                term(n)
        except InvalidInputError:
            operator = None
        if operator is None or operator.order < generic.order:
            raise InvalidInputError(
                "these are special values, at which the recurrence or a term is undefined; "
                "substitute them in the input instead, and solve again"
            )
        return (
            self._in_holonomic_ring(special)
            ._with_symbols(self, values, named)
            ._assuming(conditions)
        )

    substitute = subs
