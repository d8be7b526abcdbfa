r"""Linear recurrences with polynomial coefficients."""

from __future__ import annotations

from collections.abc import Callable
from math import comb

from sage.all import QQ, SR, ZZ, PolynomialRing
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.symbolic.function_factory import function

from sage_hts import limits, storage
from sage_hts.aliases import Input, Integer, SageElement, SageRing, Symbolic
from sage_hts.constants import parameters
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField
from sage_hts.constants.trees.elements import univariate, write_quotient
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.evaluation.recurrences import operator_in
from sage_hts.holonomic import closure, ore
from sage_hts.holonomic.operator import Operator
from sage_hts.parsing.symbolic import symbolic_recurrence, with_sequences
from sage_hts.parsing.text import read_recurrence
from sage_hts.ring import arguments, base_fields
from sage_hts.ring.result import Result, check_comparable
from sage_hts.ring.statements import prepared
from sage_hts.syntax import latex, statement, text, tree
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.syntax.tree import Node


class Recurrence(Result):
    r"""
    The recurrence `p_0(n) a(n) + p_1(n) a(n + 1) + \dots + p_r(n) a(n + r) = 0`.

    INPUT:

    - ``coefficients`` -- the list of the `p_i`, a shift or difference operator of
      ``ore_algebra``, or a homogeneous equation, symbolic or as text

    In a list, the index is the variable of a univariate polynomial ring, or else the first of
    ``n``, ``k``, ``m`` and ``j`` that occurs; other symbols are parameters. Denominators are
    cleared. Common factors are kept, since the recurrence says nothing at their roots. Conditions
    on the parameters pass on to what is made of the recurrence.

    EXAMPLES::

        sage: from sage_hts import Recurrence
        sage: n = polygen(QQ, 'n')
        sage: r = Recurrence([-4*(n + 1), -2, n + 3]); r
        (n + 3)*a(n + 2) - 2*a(n + 1) - 4*(n + 1)*a(n) = 0
        sage: r == Recurrence("(n+1)*a(n) = 2*a(n-1) + 4*(n-1)*a(n-2)")
        True
    """

    _operator: Operator
    _index: str
    _source: SageElement = None  # the operator of ore_algebra that was given

    def __init__(self, coefficients: Input) -> None:
        if isinstance(coefficients, Recurrence):
            self._operator, self._index = coefficients._operator, coefficients._index
            self._conditions = coefficients._conditions
        elif _is_ore_operator(coefficients):
            name, is_difference = _shifted_variable(coefficients.parent())
            items = coefficients.list()
            self._source = None if is_difference else coefficients
            self._operator, self._index = _from_list(
                _in_shifts(items) if is_difference else items, name
            )
        elif is_equation(coefficients):
            equations = equations_of(coefficients)
            if equations.values or equations.conditions or equations.others:
                raise InvalidInputError(
                    "initial values and second descriptions have no place here; "
                    "re_to_hts and closed_form take them"
                )
            operator, self._conditions = prepared(equations, operator_in)
            self._operator, self._index = operator.without_fractions(), equations.index
        elif isinstance(coefficients, set | frozenset):
            raise InvalidInputError("a set has no order; give the coefficients as a list")
        else:
            (self._operator, self._index), self._conditions = parameters.computed(
                lambda: _from_list(list(coefficients), None)
            )
        self._operator = self._operator.shrunk()

    @staticmethod
    def _of(operator: Operator, index: str) -> Recurrence:
        """Wrap a computed operator, scaled to have no fractions."""
        return Recurrence._exactly(operator.without_fractions(), index)

    @staticmethod
    def _exactly(operator: Operator, index: str) -> Recurrence:
        result = Recurrence.__new__(Recurrence)
        result._operator, result._index = operator.shrunk(), index
        return result

    def _state(self) -> storage.State:
        return "recurrence", self._index, [*map(storage.pack, self._trees())]

    def _trees(self) -> list[Node]:
        ground = self._operator.ground
        return [polynomial_tree(ground, p, self._index) for p in self._operator.coefficients]

    def _name(self) -> str:
        return tree.fresh_name("a", self._operator.ground.parameters() | {self._index})

    def _sum(self, term: Callable[[Node], Node]) -> Node:
        parts = []
        for i, coefficient in reversed(list(enumerate(self._trees()))):
            if coefficient.op == "add" and tree.split_number(coefficient.args[0])[0] < 0:
                coefficient = tree.mul(
                    -1, tree.add(*(tree.scaled(-1, t) for t in coefficient.args))
                )
            if coefficient != tree.ZERO:
                parts.append(tree.mul(coefficient, term(tree.add(tree.symbol(self._index), i))))
        return tree.add(*parts)

    def _text(self) -> str:
        return text.to_text(self._sum(lambda at: Node(self._name(), (at,)))) + " = 0"

    def _typeset(self) -> str:
        name = tree.symbol(self._name())
        return latex.to_latex(self._sum(lambda at: Node("subscript", (name, at)))) + " = 0"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Recurrence):
            return NotImplemented
        ours, theirs = (r._operator.monic().shrunk() for r in (self, other))
        if is_equal := ours.ground is theirs.ground and ours.coefficients == theirs.coefficients:
            check_comparable(self._conditions, other._conditions)
        return is_equal

    def __hash__(self) -> int:
        return hash(tuple(p.degree() for p in self._operator.coefficients))

    def order(self) -> Integer:
        r"""
        Return the greatest shift.

        EXAMPLES::

            sage: from sage_hts import Recurrence
            sage: Recurrence([-1, -1, 1]).order()
            2
        """
        return ZZ(self._operator.order)

    def coefficients(self) -> list[Polynomial]:
        r"""
        Return the polynomials `p_0, \dots, p_r`.

        EXAMPLES::

            sage: from sage_hts import Recurrence
            sage: Recurrence("a(n+1) = (n+1)/2*a(n)").coefficients()
            [-n - 1, 2]
        """
        ground = self._operator.ground
        field = base_fields.ground_generators(ground).field()
        ring = PolynomialRing(field, self._index)
        return [
            ring([base_fields.element_in(field, Constant(ground, c)) for c in p])
            for p in self._operator.coefficients
        ]

    def equation(self) -> Symbolic:
        r"""
        Return the recurrence as a symbolic equation in the function ``a``.

        EXAMPLES::

            sage: from sage_hts import Recurrence
            sage: Recurrence([-2, 1]).equation()
            a(n + 1) - 2*a(n) == 0
        """
        unknown, n = function(self._name()), SR.symbol(self._index)
        return SR.sum(to_symbolic(p) * unknown(n + i) for i, p in enumerate(self._trees())) == 0

    def operator(self) -> SageElement:
        r"""
        Return the operator of ``ore_algebra``, which must be importable.

        EXAMPLES::

            sage: from sage_hts import Recurrence
            sage: Recurrence("a(n+1) = (n+1)*a(n)").operator()  # optional - ore_algebra
            Sn - n - 1
        """
        if self._source is not None:
            return self._source
        if not closure.has_ore_algebra():
            raise UnsupportedInputError(
                "operator() needs the package ore_algebra; coefficients() does without it"
            )
        coefficients = self.coefficients()
        return ore.shift_algebra(coefficients[0].parent())(coefficients)

    def section(self, m: Input, j: Input = 0) -> Recurrence:
        r"""
        Return the recurrence of least order for `a(mn + j)`, for all solutions `a`.

        It holds wherever `mn + j` is past the integer roots of this one's leading coefficient.

        EXAMPLES::

            sage: from sage_hts import Recurrence
            sage: Recurrence([-1, -1, 1]).section(3)
            a(n + 2) - 4*a(n + 1) - a(n) = 0
        """
        modulus = arguments.integer(m, "m", 1)
        limits.check("order", modulus, "the modulus of a section")
        operator = closure.section(self._operator, modulus, arguments.integer(j, "j"))
        return Recurrence._of(operator, self._index)._assuming(self._conditions)


def polynomial_tree(ground: GroundField, poly: Polynomial, name: str) -> Node:
    """Write a coefficient of an equation. A rational one is factored, with its sign in front."""
    variable = tree.symbol(name)
    if ground is not RATIONAL_GROUND or poly.degree() < 1:
        return write_quotient(ground, (variable,), univariate(poly), {(0,): ground.field.one})
    unit, factors = poly.leading_coefficient(), []
    for factor, times in poly.numerator().factor():
        if factor.degree():
            unit /= factor.leading_coefficient() ** times
            terms = [
                tree.mul(c, tree.power(variable, i) if i else 1) for i, c in enumerate(factor) if c
            ]
            key = len(terms) > 1, factor.degree(), factor.list()[::-1]
            factors.append((key, tree.power(tree.add(*terms[::-1]), times)))
    return tree.mul(unit, *(node for _, node in sorted(factors)))


def _is_ore_operator(x: Input) -> bool:
    return hasattr(x, "parent") and hasattr(x.parent(), "is_S")


def _shifted_variable(algebra: SageRing) -> tuple[str, bool]:
    """Return the variable that the generator shifts by 1, and whether it takes a difference."""
    # The action decides: the name of a generator and the order of the variables are free.
    if algebra.ngens() == 1:
        sigma, delta = algebra.sigma(), algebra.delta()
        moved = [x for x in algebra.base_ring().gens() if sigma(x) != x or delta(x)]
        if len(moved) == 1 and sigma(x := moved[0]) == x + 1 and delta(x) in (0, 1):
            return str(x), bool(delta(x))
    raise InvalidInputError(
        f"expected an operator in one shift or forward difference, not an element of {algebra}"
    )


def _in_shifts(items: list[Input]) -> list[Input]:
    """Return the coefficients of the powers of S, from those of the powers of S - 1."""
    return [
        sum((-1) ** (i - j) * comb(i, j) * p for i, p in enumerate(items) if i >= j)
        for j in range(len(items))
    ]


def is_equation(x: Input) -> bool:
    """Tell an equation, or a list of them, from the other ways to give a recurrence."""
    if isinstance(x, list | tuple | range | set | frozenset) or getattr(x, "ndim", 0) == 1:
        items = (item for item in x if not isinstance(item, Polynomial))
        return any(_is_relation(item) or with_sequences(item) for item in items)
    return (
        not isinstance(x, Recurrence) and not _is_ore_operator(x) and not hasattr(x, "dot_product")
    )


def _is_relation(x: Input) -> bool:
    if isinstance(x, str):
        return "=" in x
    return bool(
        x.is_relational() if hasattr(x, "is_relational") else getattr(x, "is_Relational", False)
    )


def equations_of(x: Input, unknown: str | None = None) -> statement.Equations:
    if isinstance(x, statement.Equations):
        return x
    if isinstance(x, list | tuple) and all(isinstance(part, str) for part in x):
        x = "; ".join(x)
    return read_recurrence(x, unknown) if isinstance(x, str) else symbolic_recurrence(x, unknown)


def _from_list(items: list[Input], index: str | None) -> tuple[Operator, str]:
    limits.check("order", len(items) - 1, "the order of the recurrence")
    polynomials = [p for p in items if isinstance(p, Polynomial)]
    names = {p.variable_name() for p in polynomials}
    numbers = (int, type(ZZ.one()), type(QQ.one()))
    if len(names) <= 1 and all(
        p.base_ring() in (ZZ, QQ) if isinstance(p, Polynomial) else isinstance(p, numbers)
        for p in items
    ):
        polys = [
            RATIONAL_GROUND.field.polynomial(p.list() if isinstance(p, Polynomial) else [QQ(p)])
            for p in items
        ]
        if not any(polys):
            raise InvalidInputError("a recurrence needs a coefficient that is not zero")
        limits.check("degree", max(p.degree() for p in polys), "the degree")
        return Operator(RATIONAL_GROUND, polys), index or next(iter(names), "n")
    trees = [*map(base_fields.tree_of, items)]
    symbols = names.union(*map(tree.free_symbols, trees))
    if index is None and len(names) == 1 and "n" not in symbols:
        (index,) = names
    index = index or next((name for name in "nkmj" if name in symbols), "n")
    return operator_of(trees, index), index


def operator_of(coefficients: list[Node], index: str) -> Operator:
    shifts = (
        tree.call("unknown", tree.add(tree.symbol(index), i)) for i in range(len(coefficients))
    )
    equation = statement.Equation(tree.add(*map(tree.mul, coefficients, shifts)))
    return operator_in(statement.Equations((equation,), index))


@storage.restores("recurrence")
def _restored(index: str, coefficients: list[storage.State]) -> Recurrence:
    return Recurrence._exactly(operator_of([*map(storage.unpack, coefficients)], index), index)
