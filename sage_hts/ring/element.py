r"""Hypergeometric-type sequences as elements of their ring."""

from dataclasses import replace
from itertools import islice
from typing import Self

from sage.all import QQ, ZZ, LatexExpr
from sage.misc.cachefunc import cached_method

from sage_hts import storage
from sage_hts.aliases import Input, Integer, SageRing, Symbolic
from sage_hts.constants import elementary
from sage_hts.constants.constant import Constant
from sage_hts.evaluation.absolute import absolute_values
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.ring import outcomes
from sage_hts.ring.result import conditional
from sage_hts.ring.sequence_like import SequenceElement
from sage_hts.ring.statements import solved
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import statement, symbolic
from sage_hts.terms import descent, equality, quotients
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence
from sage_hts.terms.tree import plain_term
from sage_hts.writing.normal.display import Display


class HypergeometricTypeSequence(SequenceElement):
    r"""
    A sequence on `n \geq 0`: a formula, and finitely many exceptional values.

    Arithmetic is termwise, and ``==`` decides whether all the terms agree.

    EXAMPLES::

        sage: from sage_hts import *
        sage: s = hts("floor(n/2)*ceil(n/2)")
        sage: s(7), s[7], s[:8]
        (12, 12, [0, 0, 1, 2, 4, 6, 9, 12])
        sage: s == hts("floor(n^2/4)")
        True

    A quotient exists where the divisor is one term on each class, or divides exactly::

        sage: hts("4^n - 1") / hts("2^n - 1")
        2^n + 1
        sage: 1 / hts("n - 3")
        Traceback (most recent call last):
        ...
        NotDivisibleError: the divisor is zero at index 3
    """

    _source: statement.Statement | None = None  # the input, if this is its sequence

    def __init__(self, parent: SageRing, sequence: Sequence) -> None:
        super().__init__(parent)
        self._sequence = sequence

    def _as_sequence(self) -> Sequence:
        return self._sequence

    _normal_form = _as_sequence

    def _as_holonomic(self) -> Holonomic:
        return replace(Holonomic.of(self._sequence), source=self._source)

    def _terms(self, places: range) -> list[Constant]:
        sequence = self._sequence
        if places.step > 64 or len(places) == 1:
            return [*map(sequence.term, places)]
        values = islice(sequence.values(places.start), None, None, places.step)
        return [Constant(sequence.ground, value) for value in islice(values, len(places))]

    def _like(self, value: Holonomic, *others: object) -> Self:
        return self._new(outcomes.sequence_or_proof(value, self._index, self._conditions), *others)

    @cached_method
    def _display(self) -> Display:
        return Display(self._sequence, self.parent()._index)

    def _new(self, sequence: Sequence, *others: object) -> Self:
        return self.parent()._made(sequence)._written_as(self, *others)

    def _state(self) -> storage.State:
        shown = plain_term(descent.smallest(self._sequence), self._index)
        head = [(n, storage.pack(value)) for n, value in shown.values.items()]
        ring, formula = storage.state_of(self.parent()), storage.pack(shown.forms[0])
        return ("sequence", ring, formula, int(shown.start or 0), head)

    def _text(self) -> str:
        return str(self._display().text())

    def _typeset(self) -> str:
        return str(self._display().latex())

    def _exported(self) -> statement.GeneralTerm:
        return self._display().statement()

    @conditional
    def __abs__(self) -> Self:
        return self.parent()._widened(absolute_values(self._sequence))._written_as(self)

    def __bool__(self) -> bool:
        return equality.is_nonzero(self._sequence)

    def _add_(self, other: Self) -> Self:
        return self._new(self._sequence + other._sequence, other)

    def _sub_(self, other: Self) -> Self:
        return self._new(self._sequence - other._sequence, other)

    def _neg_(self) -> Self:
        return self._new(-self._sequence)

    def _mul_(self, other: Self) -> Self:
        return self._new(self._sequence * other._sequence, other)

    def _div_(self, other: Self) -> Self:
        return self._new(quotients.quotient(self._sequence, other._sequence), other)

    def _power(self, times: int) -> Self:
        return self._new(quotients.power(self._sequence, times))

    def expression(self) -> Symbolic:
        r"""
        Return the formula as a symbolic expression. It holds from :meth:`valid_from` on.

        Sums over roots are spelled out, and rising factorials are quotients of Gamma functions.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: f = hts("floor(n/2)").expression()
            sage: [f.subs(n=k) for k in range(6)]
            [0, 0, 1, 1, 2, 2]
        """
        return symbolic.to_symbolic(self._display().symbolic())

    def valid_from(self) -> Integer:
        r"""
        Return the least index from which the formula gives every term.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: s = hts("max(n, 3)"); s
            n for n >= 3, a(0) = 3, a(1) = 3, a(2) = 3
            sage: s.valid_from()
            3
        """
        return ZZ(self._display().valid_from)

    def modulus(self) -> Integer:
        r"""
        Return the least common multiple of the moduli of the indicators in the formula.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n*[4 | n] + [6 | n]").modulus()
            12
        """
        return ZZ(self._display().modulus())

    def summands(self) -> list[Self]:
        r"""
        Return the summands of the formula, as sequences. A sum over conjugates is one of them.

        From :meth:`valid_from` on, they add up to this sequence.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n! + sin(n*pi/2)").summands()
            [factorial(n), (-1)^((n - 1)/2)*chi(n, 1, 2)]
        """
        return [*map(self._new, self._display().summand_sequences())]

    def latex_cases(self) -> str:
        r"""
        Return LaTeX with one line for each residue class.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("floor(n/2)").latex_cases()
            \begin{cases}
            \frac{n}{2} & \text{if } n \equiv 0 \pmod{2} \\
            \frac{n - 1}{2} & \text{if } n \equiv 1 \pmod{2}
            \end{cases}
        """
        return LatexExpr(self._display().latex_cases())

    def is_unit(self) -> bool:
        r"""
        Tell whether the reciprocals of the terms form a sequence of hypergeometric type.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: [hts(text).is_unit() for text in ("n!!", "n", "2^n + 1")]
            [True, False, False]
        """
        return quotients.is_unit(self._sequence)

    @conditional
    def subs(self, values: Input = None, **named: Input) -> Self:
        r"""
        Give values to parameters. The result is over the field of its own values.

        The values go into the formula, and must meet its conditions.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: s = hts("x^n").partial_sums()
            sage: s.subs(x=2)
            2^(n + 1) - 1
            sage: s.subs(x=1)
            Traceback (most recent call last):
            ...
            InvalidInputError: x = 1 is a special value, at which the formula is undefined; ...
        """
        term = plain_term(descent.smallest(self._sequence), self._index)
        described = solved(self._at_values(term, values, named))
        result = self.parent().change_ring(QQ)._widened(described.value.sequence())
        return result._with_symbols(self, values, named)._assuming(described.conditions)

    substitute = subs

    @conditional
    def conjugate(self) -> Self:
        r"""
        Return the complex conjugates of the terms.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("I^n").conjugate()
            (-I)^n
        """
        sequence = self._sequence
        values = {n: elementary.conjugate(sequence.term(n)) for n in sequence.exceptions}
        result = Sequence.of(descent.conjugate(sequence.formula), values)
        return self.parent()._widened(result)._written_as(self)

    def _part(self, scale: Constant) -> Self:
        half = self._new(self._sequence * Sequence.of(Formula.constant(scale)))
        mirror = half.conjugate()
        return self.parent()._widened(half._sequence + mirror._sequence)._written_as(mirror)

    def real(self) -> Self:
        r"""
        Return the real parts of the terms.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("I^n").real() == hts("cos(n*pi/2)")
            True
        """
        return self._part(elementary.ONE / 2)

    def imag(self) -> Self:
        r"""
        Return the imaginary parts of the terms.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("I^n").imag() == hts("sin(n*pi/2)")
            True
        """
        return self._part(-elementary.imaginary_unit() / 2)

    real_part, imag_part = real, imag


@storage.restores("sequence")
def _restored(
    parent: storage.State, formula: storage.State, start: int, head: list[storage.State]
) -> HypergeometricTypeSequence:
    ring, values = storage.restored(parent), {n: storage.unpack(v) for n, v in head}
    term = statement.GeneralTerm((storage.unpack(formula),), ring._index, start, values)
    return ring._made(from_general_term(term).sequence())
