r"""The result of ``closed_form``: a formula, its range, and the terms that it does not give."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial, partialmethod

from sage.all import SR, ZZ

from sage_hts import storage
from sage_hts.aliases import Input, Integer, SageElement, Symbolic
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.parameters import check_stated, computed
from sage_hts.errors import UnsupportedInputError
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.parsing.assumptions import is_sympy
from sage_hts.ring.arguments import check_index, integer
from sage_hts.ring.comparison import equals, term_at
from sage_hts.ring.result import conditional
from sage_hts.ring.sequence_like import SequenceLike
from sage_hts.ring.statements import Described, beside_quotient, formula_of, solved
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.latex import to_latex
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.syntax.tree import Node
from sage_hts.terms.quotients import NotDivisibleError
from sage_hts.writing.layout import tidied
from sage_hts.writing.normal.for_sage import for_sage
from sage_hts.writing.normal.general_term import general_text, parameters, range_latex

_ON_TREES: dict[str, Callable[[Node, Node], Node]] = {
    "add": tree.add, "sub": tree.sub, "mul": tree.mul, "truediv": tree.div, "pow": tree.power
}  # fmt: skip
_NEAR = 30  # up to this index, the formula is quicker than its recurrence


class ClosedForm(SequenceLike):
    r"""
    A formula for a sequence on `n \geq 0`, as :func:`~sage_hts.closed_form` returns it.

    It has the methods of any sequence. What they make of it is a holonomic sequence, which prints
    as its closed form again. A quotient of sequences has those methods that make sense for it.

    EXAMPLES::

        sage: from sage_hts import closed_form, hts
        sage: f = closed_form("a(n) = a(n-1) + a(n-2)", [2, 1]); f
        lucas(n)
        sage: f(10), f[:6]
        (123, [2, 1, 3, 4, 7, 11])
        sage: f == closed_form("fibonacci(n - 1) + fibonacci(n + 1)")
        True
        sage: f * closed_form("fibonacci(n)")
        fibonacci(2*n)
    """

    def __init__(
        self,
        term: GeneralTerm,
        wrap: Callable[[Holonomic, str], SageElement],
        constants: Iterable[str] = (),
        value: Holonomic | None = None,
    ) -> None:
        """``wrap`` makes elements of the ring; ``value`` spares reading the formula again."""
        self._term = replace(term, start=term.start or 0, values=dict(sorted(term.values.items())))
        self._node, self._first, self._index = term.forms[0], term.start or 0, term.index
        self._wrap, self._constants, self._value = wrap, tuple(constants), value

    def _as_holonomic(self) -> Holonomic:
        self._value = self._value or from_general_term(self._term)
        return self._value.short

    def _is_quotient(self) -> bool:
        """Tell whether the formula has no recurrence here, as a quotient of sequences has none."""
        with suppress(UnsupportedInputError):
            self._as_holonomic()
            return False
        return True

    def _in_holonomic_ring(self, value: Holonomic) -> SageElement:
        return self._wrap(value, self._index)

    def _as_general_term(self, index: str | None = None) -> GeneralTerm:
        """Return the statement, with another name for the index if one is given."""
        if index is None or index == self._term.index:
            return self._term
        check_index(index, parameters(self._term))
        node = tree.substitute(self._node, {self._term.index: tree.symbol(index)})
        return replace(self._term, forms=(node,), index=index)

    def _state(self) -> storage.State:
        head = [(int(n), storage.pack(value)) for n, value in self._term.values.items()]
        formula, constants = storage.pack(self._node), list(self._constants)
        return ("closed form", self._term.index, formula, int(self._first), head, constants)

    def _text(self) -> str:
        return general_text(self._term)

    def _typeset(self) -> str:
        return to_latex(self._node) + range_latex(self._term)

    def _exported(self) -> GeneralTerm:
        return self._term

    def _terms(self, places: range) -> list[Constant]:
        if places.stop > _NEAR and not self._is_quotient():
            return super()._terms(places)
        terms, needed = computed(lambda: [term_at(self._term, n) for n in places])
        if needed and self._is_quotient():  # no solving has yet said what its formula needs
            check_stated(needed, self._conditions)
        return terms

    def _period(self) -> int:
        return 1 if self._is_quotient() else super()._period()

    def _at_symbol(self, n: Symbolic) -> Symbolic:
        return SR(self).subs({self.variable(): n}) if self._is_quotient() else self._function(n)

    def _section(self, slope: int, intercept: int) -> Input:
        if not self._is_quotient():
            return super()._section(slope, intercept)
        place = tree.add(tree.mul(slope, tree.symbol(self._index)), intercept)
        node = tidied(tree.substitute(self._node, {self._index: place}))
        listed = ((divmod(n - intercept, slope), c) for n, c in self._term.values.items())
        values = {k: c for (k, rest), c in listed if k >= 0 and not rest}
        term = GeneralTerm(
            (node,), self._index, max(-((intercept - self._first) // slope), 0), values
        )
        return ClosedForm(term, self._wrap, self._constants)._written_as(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ClosedForm) and repr(self) == repr(other) or equals(self, other)

    __hash__ = SequenceLike.__hash__

    @conditional
    def _combined(self, name: str, other: Input, is_right: bool = False) -> Input:
        """Compute in the ring, or for want of that on the formulas."""
        left, right = (other, self) if is_right else (self, other)
        if is_sympy(other):
            return NotImplemented  # SymPy converts the formula itself
        with suppress(UnsupportedInputError, NotDivisibleError):
            pair = (
                x._like(x._as_holonomic()) if isinstance(x, ClosedForm) else x
                for x in (left, right)
            )
            return getattr(operator, name)(*pair)
        ours, theirs = (
            beside_quotient(getattr(x, "_as_general_term", partial(formula_of, x))(self._index))
            for x in (left, right)
        )
        first = max(ours.start or 0, theirs.start or 0)
        listed = {
            *ours.values,
            *theirs.values,
            *range(min(ours.start or 0, theirs.start or 0), first),
        }
        values = {
            n: evaluate(_ON_TREES[name](term_at(ours, n).tree(), term_at(theirs, n).tree())).tree()
            for n in listed
        }
        node = _ON_TREES[name](ours.forms[0], theirs.forms[0])
        if tree.has_op(node, "sequence"):
            raise UnsupportedInputError(
                "the result is not holonomic; asymptotics and decide take it written as s(n)/t(n)"
            )
        term = GeneralTerm((node,), self._index, first, values)
        result = ClosedForm(term, self._wrap, self._constants)._written_as(left, right)
        return result._assuming(ours.assumed, theirs.assumed)

    __add__ = __radd__ = partialmethod(_combined, "add")
    __mul__ = __rmul__ = partialmethod(_combined, "mul")
    __sub__, __truediv__ = partialmethod(_combined, "sub"), partialmethod(_combined, "truediv")
    __rsub__ = partialmethod(_combined, "sub", is_right=True)
    __rtruediv__ = partialmethod(_combined, "truediv", is_right=True)
    __neg__ = partialmethod(_combined, "mul", -1)

    def __pow__(self, exponent: Input) -> Input:
        return self._combined("pow", integer(exponent, "the exponent"))

    def closed_form(self) -> ClosedForm:
        r"""
        Return this formula.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: closed_form("n!!").closed_form()
            multifactorial(n, 2)
        """
        return self

    def expression(self) -> Symbolic:
        r"""
        Return the formula as a symbolic expression. It holds from :meth:`valid_from` on.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: closed_form("(2*n^2 - 1 + (-1)^n)/8").expression()
            floor(1/4*n^2)
        """
        return to_symbolic(for_sage(self._node, self._term.index, int(self.valid_from())))

    def valid_from(self) -> Integer:
        r"""
        Return the least index from which the formula gives every term.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: f = closed_form("a(n) = a(n-1) + a(n-2)", [7, 1, 1, 2, 3]); f
            fibonacci(n) for n >= 1, a(0) = 7
            sage: f.valid_from()
            1
        """
        return ZZ(self._term.settles_at())

    def constants(self) -> tuple[Symbolic, ...]:
        r"""
        Return the free constants of a general solution. Parameters are not among them.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: closed_form("x^n").constants()
            ()
        """
        return tuple(map(SR.symbol, self._constants))

    @conditional
    def subs(self, values: Input = None, **named: Input) -> ClosedForm:
        r"""
        Give values to free constants or to parameters.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: f = closed_form("Sum_{k=0..n} x^k"); f
            (x^(n + 1) - 1)/(x - 1)
            sage: f.subs(x=2)
            2^(n + 1) - 1
            sage: f.subs(x=1)
            Traceback (most recent call last):
            ...
            InvalidInputError: x = 1 is a special value, at which the formula is undefined; ...
        """
        from sage_hts.writing.short import rewritten

        special = self._at_values(self._term, values, named)
        described = solved(special, lambda term: Described(rewritten(term), self._index))
        term = described.solution
        assert isinstance(term, GeneralTerm)
        constants = (name for name in self._constants if name in parameters(term))
        result = ClosedForm(term, self._wrap, constants)
        return result._with_symbols(self, values, named)._assuming(described.conditions)

    substitute = subs
