r"""The methods that the elements of both rings and closed forms share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NoReturn, Self

from sage.all import SR
from sage.structure.element import CommutativeAlgebraElement
from sage.structure.richcmp import op_EQ, op_NE
from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import function

from sage_hts.aliases import (
    Input,
    Integer,
    SageElement,
    SageObject,
    SageRing,
    Symbolic,
    SymPyObject,
)
from sage_hts.constants import parameters
from sage_hts.constants.constant import ZERO, Constant, common_values
from sage_hts.errors import InvalidInputError
from sage_hts.holonomic import closure
from sage_hts.holonomic.operator import Operator
from sage_hts.ring import comparison
from sage_hts.ring.arguments import flag, integer, optional_integer, places_of, variable_name
from sage_hts.ring.asymptotics import AsymptoticExpansion, expansion_of, limit_of, sum_of
from sage_hts.ring.base_fields import element_in, ground_generators
from sage_hts.ring.recurrence import Recurrence, polynomial_tree
from sage_hts.ring.result import Result, conditional
from sage_hts.ring.statements import described_by
from sage_hts.ring.substitution import assignments, with_values
from sage_hts.ring.symbolic_terms import TermFunction
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax.export import sequence_exported
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.terms import descent
from sage_hts.terms.linear import is_c_finite
from sage_hts.terms.sequence import Sequence
from sage_hts.writing.normal.plotting import plot_terms


class SequenceLike(Result):
    r"""
    A sequence on `n \geq 0`: an element of either ring, or a closed form.

    It is called and sliced, its arithmetic is termwise, and ``==`` decides whether all the terms
    agree. At a symbolic argument it gives an expression, which may stand in any input.

    EXAMPLES::

        sage: from sage_hts import closed_form, decide, hts, sequence
        sage: s = sequence("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1])
        sage: s(7), s[:6]
        (232, [1, 1, 2, 4, 10, 26])
        sage: s == "sum(binomial(n, 2*k)*(2*k - 1)!!, k, 0, n)"
        True
        sage: n = var('n')
        sage: decide(s(n + 2) - s(n + 1) == (n + 1)*s(n))
        True for all n >= 0
    """

    _index: str
    expression: Callable[..., Symbolic]
    valid_from: Callable[..., Integer]
    _exported: Callable[..., GeneralTerm]  # the formula that other systems get

    def _as_holonomic(self) -> Holonomic:
        """Return the value, with a short recurrence and quick terms."""
        raise NotImplementedError

    def _in_holonomic_ring(self, value: Holonomic) -> SageElement:
        """Wrap another value, with this index."""
        raise NotImplementedError

    def _like(self, value: Holonomic, *others: object) -> Any:
        """Wrap what an operation makes of this sequence and the others."""
        return self._in_holonomic_ring(value)._written_as(self, *others)

    def _section(self, slope: int, intercept: int) -> Any:
        return self._like(self._as_holonomic().section(slope, intercept))

    def _normal_form(self) -> Sequence | None:
        """Return the sequence as one of hypergeometric type, if it is."""
        try:
            return self._as_holonomic().sequence()
        except NotHypergeometric:
            return None

    def _terms(self, places: range) -> list[Constant]:
        return [*map(self._as_holonomic().at, places)]

    def _elements(self, places: range) -> list[SageElement]:
        terms = [term.shrunk() for term in self._terms(places)]
        field = ground_generators(common_values([ZERO, *terms])[0]).field()
        return [element_in(field, term) for term in terms]

    def _at_values(self, term: GeneralTerm, values: Input, named: dict[str, Input]) -> GeneralTerm:
        """Return a formula of this sequence with values for parameters, and the conditions left."""
        trees = assignments(values, named)
        conditions = parameters.at_values(self._conditions, trees)
        return replace(with_values(term, trees), assumed=conditions)

    @cached_property
    def _function(self) -> TermFunction:
        return TermFunction(self)

    def _at_symbol(self, n: Symbolic) -> Symbolic:
        return self._function(n)

    def __call__(self, *unnamed: Input, **named: Input) -> SageElement:
        if len(unnamed) + len(named) != 1 or named.keys() - {self._index}:
            raise TypeError(f"a sequence takes one argument, its index {self._index}")
        (n,) = *unnamed, *named.values()
        if isinstance(n, Expression) and n.variables():
            return self._at_symbol(n)
        place = integer(n, "the index", 0)
        return self._elements(range(place, place + 1))[0]

    def __getitem__(self, n: Input) -> SageElement | list[SageElement]:
        return self._elements(places_of(n)) if isinstance(n, slice) else self(n)

    def __iter__(self) -> NoReturn:
        raise TypeError("a sequence has no end to iterate to; take a slice such as s[:10]")

    def __eq__(self, other: object) -> bool:
        return comparison.equals(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return comparison.hash_of_terms(self._terms(range(comparison.HASHED_TERMS)))

    def __bool__(self) -> bool:
        return self != 0

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError(
            'sequences have no order; to compare all their terms, call decide(s, "<", t)'
        )

    __le__ = __gt__ = __ge__ = __lt__

    def __copy__(self) -> Self:
        return self

    def _symbolic_(self, ring: SageRing) -> Symbolic:
        if self.valid_from():
            raise InvalidInputError(
                f"the formula holds from {self.valid_from()} on only; expression() gives it"
            )
        return ring(self.expression())

    def _for_other_system(self, write: Callable[..., Any], *more: object) -> Any:
        term = self._exported()
        return write(term.forms[0], term.index, term.start or 0, term.values, *more)

    def _sympy_(self) -> SymPyObject:
        from sage_hts.syntax.sympy import sequence_to_sympy

        return self._for_other_system(sequence_to_sympy, self._symbols)

    def _mathematica_init_(self) -> str:
        return self._for_other_system(partial(sequence_exported, "mathematica"))

    def _maple_init_(self) -> str:
        return self._for_other_system(partial(sequence_exported, "maple"))

    def variable(self) -> Symbolic:
        r"""
        Return the index, as a symbolic variable.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("2^k").variable()
            k
        """
        return SR.symbol(self._index)

    def shift(self, k: Input = 1) -> Any:
        r"""
        Return `n \mapsto s(n + k)`. For negative `k` the first terms are 0.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n!").shift(2), hts("n!").shift(-2)
            (factorial(n + 2), factorial(n - 2) for n >= 2)
        """
        return self._section(1, integer(k, "the shift"))

    def subsequence(self, m: Input, j: Input = 0) -> Any:
        r"""
        Return `n \mapsto s(mn + j)`.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("binomial(n, floor(n/2))").subsequence(2, 1)
            binomial(2*n + 1, n)
        """
        return self._section(integer(m, "m", 1), integer(j, "j"))

    def partial_sums(self) -> Any:
        r"""
        Return `n \mapsto s(0) + \dots + s(n)`, in the same ring.

        A sequence of hypergeometric type may prove that its sums are not.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n*n!").partial_sums()
            factorial(n + 1) - 1
            sage: hts("n!").partial_sums()
            Traceback (most recent call last):
            ...
            NotHypergeometricTypeError: the solutions of hypergeometric type span 1 of the 2 ...
        """
        return self._like(self._as_holonomic().partial_sums())

    def convolution(self, other: Input) -> SageElement:
        r"""
        Return `n \mapsto s(0) t(n) + \dots + s(n) t(0)`, as a holonomic sequence.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("1/(n + 1)").convolution(hts("1/(n + 1)"))
            2*harmonic_number(n + 1)/(n + 2)
        """
        described = described_by(other, self._index)
        result = self._in_holonomic_ring(self._as_holonomic().convolution(described.value))
        return result._written_as(self, other)._assuming(described.conditions)

    def recurrence(self, step: Input = 1, *, constant_coefficients: bool = False) -> Recurrence:
        r"""
        Return a recurrence in shifts by ``step``, which holds at every `n \geq 0`.

        Its order is the least possible for a sequence of hypergeometric type, and otherwise the
        least that a search finds. Exceptional values cost a polynomial factor; with
        ``constant_coefficients=True`` they cost a higher order instead.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("2^n").recurrence(3)
            a(n + 3) - 8*a(n) = 0
            sage: hts("2^n + [n = 0]").recurrence()
            n*a(n + 1) - 2*n*a(n) = 0
            sage: hts("n*2^n + [n = 0]").recurrence(constant_coefficients=True)
            a(n + 3) - 4*a(n + 2) + 4*a(n + 1) = 0
        """
        size, sequence = integer(step, "step", 1), self._normal_form()
        value = (
            self._as_holonomic() if sequence is None else Holonomic.of(descent.smallest(sequence))
        )
        if not flag(constant_coefficients, "constant_coefficients"):
            operator = value.from_zero().recurrence(size)
        elif sequence is None or not is_c_finite(sequence.formula):
            raise InvalidInputError("the sequence has no recurrence with constant coefficients")
        else:
            operator = closure.in_steps(Operator.quickly_annihilating(value.tail.closed), size)
            operator = operator.raised(sequence.settles_at())
        return Recurrence._of(operator, self._index)._assuming(self._conditions)

    def differential_equation(self, z: Input) -> Symbolic:
        r"""
        Return a linear differential equation for `f(z) = \sum s(n) z^n`.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("catalan(n)").differential_equation("z")
            (4*z - 1)*z*diff(f(z), z) + (2*z - 1)*f(z) == -1
        """
        name = variable_name(z)
        ground, coefficients, right = self._as_holonomic().differential_equation()
        if name in ground.parameters():
            raise InvalidInputError(f"{name} cannot be both the variable and a parameter")
        whole = Operator(ground, [right, *coefficients]).without_fractions().coefficients
        x = SR.symbol(name)
        right, *polys = (to_symbolic(polynomial_tree(ground, p, name)) for p in whole)
        unknown = function("f")(x)
        return SR.sum(p * unknown.diff(x, j) for j, p in enumerate(polys)) == right

    @conditional
    def generating_function(self, z: Input, exponential: Input = False) -> Symbolic:
        r"""
        Return `\sum s(n) z^n`, or with ``exponential=True`` `\sum s(n) z^n/n!`, in ``SR``.

        It is a rational function, or a sum of hypergeometric functions; see :doc:`series`.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("fibonacci(n)").generating_function("z")
            -z/(z^2 + z - 1)
            sage: hts("cos(n*pi/2)").generating_function("z", exponential=True)
            cos(z)
        """
        # Loaded on first use, to keep the import of the package quick.
        from sage_hts.writing.generating.holonomic import generating_function

        name, kind = variable_name(z), flag(exponential, "exponential")
        return generating_function(self._as_holonomic(), name, kind)

    def plot(
        self,
        stop: Input = 40,
        *,
        start: Input = 0,
        log: bool = False,
        asymptotics: Input = None,
        **options: Input,
    ) -> SageObject:
        r"""
        Plot the terms from ``start`` to before ``stop``, coloured by residue class.

        With ``log=True``, plot `\log_{10}` of the sizes of the nonzero terms. Other options go to
        Sage's ``point2d``. Past 24 classes, all points have one colour. With ``asymptotics``, an
        order, the expansion to that order is drawn over the terms.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n!!").plot(30, log=True)
            Graphics object consisting of 2 graphics primitives
        """
        places = range(integer(start, "start", 0), integer(stop, "stop", 0))
        order = optional_integer(asymptotics, "asymptotics", 1)
        expansion = None if order is None else self.asymptotics(order)._expansion
        terms = zip(places, self._terms(places))
        return plot_terms(terms, self._period(), self._index, log, expansion, options)

    def _period(self) -> int:
        sequence = self._normal_form()
        return 1 if sequence is None else descent.smallest(sequence).formula.period()

    @conditional
    def asymptotics(self, order: Input = 1) -> AsymptoticExpansion:
        r"""
        Return the expansion on each residue class, with a relative error `O(1/n^{order})`.

        Where the sequence oscillates, that is relative to its envelope. See :doc:`behaviour`.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("catalan(n)").asymptotics(2)
            4^n/(sqrt(pi)*n^(3/2))*(1 - 9/(8*n) + O(1/n^2))
        """
        expansion = expansion_of(self, self._index, integer(order, "the order", 1))
        return expansion._assuming(self._conditions)

    @conditional
    def limit(self) -> SageElement:
        r"""
        Return the limit, which may be plus or minus infinity, or prove that there is none.

        A finite limit is a rational number or a symbolic constant.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n*binomial(2*n, n)^2/16^n").limit(), hts("10^n - n!").limit()
            (1/pi, -Infinity)
            sage: hts("(-1)^n").limit()
            Traceback (most recent call last):
            ...
            DivergenceError: there is no limit: the terms tend to 1 for even n, and to -1 for odd n
        """
        return limit_of(self, self._index)

    @conditional
    def sum(self, start: Input = 0) -> SageElement:
        r"""
        Return the sum of the terms from ``start`` on, or prove that it diverges.

        The sum is a rational number or a symbolic constant. See :doc:`behaviour`.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("sin(n*pi/3)/n").sum(), hts("1/n!").sum(2)
            (1/3*pi, e - 2)
            sage: hts("1/n").sum()
            Traceback (most recent call last):
            ...
            DivergenceError: the sum diverges: its terms are of the order n^(-1)
        """
        return sum_of(self._as_holonomic(), integer(start, "the start", 0), self._index)


class SequenceElement(SequenceLike, CommutativeAlgebraElement):
    """An element of either ring."""

    _power: Callable[..., Any]

    @property
    def _index(self) -> str:  # type: ignore[override]
        return str(self.parent()._index)

    def _in_holonomic_ring(self, value: Holonomic) -> SageElement:
        return self.parent()._holonomic_ring()._natural(value)

    def _elements(self, places: range) -> list[SageElement]:
        field = self.base_ring()
        return [element_in(field, term) for term in self._terms(places)]

    def _richcmp_(self, other: Self, op: int) -> bool:
        return (self == other) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def _beside(self, other: Input) -> Input:
        """Return an operand, unless coercion would take its index for a parameter of this one."""
        if isinstance(other, SequenceLike) and other._index != self._index:
            for one, two in ((self, other), (other, self)):
                if one._index in two._as_holonomic().ground().parameters():
                    raise InvalidInputError(
                        f"{one._index} is the index of one sequence, and a parameter of the other"
                    )
        return other

    def __add__(self, other: Input) -> Any:
        return super().__add__(self._beside(other))

    def __sub__(self, other: Input) -> Any:
        return super().__sub__(self._beside(other))

    def __mul__(self, other: Input) -> Any:
        return super().__mul__(self._beside(other))

    def __truediv__(self, other: Input) -> Any:
        return super().__truediv__(self._beside(other))

    def __pow__(self, exponent: Input, modulus: Input = None) -> Self:
        if modulus is not None:
            raise InvalidInputError('pow takes no modulus here; write it as in hts("mod(n^2, 5)")')
        return self._power(integer(exponent, "the exponent"))

    def __invert__(self) -> Self:
        return self**-1

    def closed_form(self) -> Any:
        r"""
        Return the formula that a person would write; see :func:`closed_form`.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: s = hts("floor(n/2)*ceil(n/2)"); s
            (2*n^2 - 1)/8 + (-1)^n/8
            sage: s.closed_form()
            floor(n^2/4)
        """
        return self.parent()._holonomic_ring()._closed_form(self._as_holonomic())._written_as(self)

    def change_ring(self, base_ring: SageRing) -> Self:
        r"""
        Return this sequence over another field that holds its values.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("n/2").change_ring(QQbar)(1).parent()
            Algebraic Field
        """
        return self.parent().change_ring(base_ring)(self)
