r"""The result of ``fps``: early terms and infinite sums, in powers of a local variable."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Iterator
from functools import partialmethod, reduce
from operator import add
from typing import NamedTuple

from sage.all import QQ, ZZ
from sage.symbolic.expression import Expression

from sage_hts import limits, storage
from sage_hts.aliases import Input, Integer, Rational, SageElement, SageRing, Symbolic, SymPyObject
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import HTSError, InvalidInputError, NoClosedFormError, UnsupportedInputError
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.ring import holonomic_parent, parent
from sage_hts.ring.arguments import integer
from sage_hts.ring.base_fields import constant_of, element_in, ground_generators, tree_of
from sage_hts.ring.closed_form import ClosedForm
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.outcomes import refusal
from sage_hts.ring.result import Result, check_comparable, conditional
from sage_hts.ring.statements import Described, prepared
from sage_hts.series.definitions import as_variables, reduced
from sage_hts.series.monomials import InfiniteSum, Monomial, lattice, least
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.function import at
from sage_hts.syntax.latex import to_latex
from sage_hts.syntax.statement import GeneralTerm, GeneratingFunction
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.syntax.text import excerpt, to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect
from sage_hts.writing.layout import line


class Local(NamedTuple):
    """The local variable at a point: ``base``, or at infinity its reciprocal."""

    base: Node
    sign: int = 1

    def power(self, exponent: Node) -> Node:
        if exponent == tree.ZERO:
            return tree.ONE
        if exponent.op == "number" and self.base.op == "mul" and exponent.args[0] in ZZ:
            return tree.mul((-1) ** exponent.args[0], self.reflected().power(exponent))
        if exponent.op == "number":
            return tree.power(self.base, exponent.args[0] * self.sign)
        opposite = [tree.scaled(-1, term) for term in tree.terms(exponent)]
        if self.sign < 0 and not any(tree.is_negative(t) for t in opposite if t.op != "number"):
            return tree.power(self.base, tree.add(*opposite))
        return tree.power(tree.power(self.base, exponent), self.sign)

    def reflected(self) -> Local:
        """Return 1/z for -1/z."""
        return self._replace(base=tree.scaled(-1, self.base))

    def monomial(self, place: Monomial) -> Node:
        logs = tree.power(tree.call("log", self.base), place.logs) if place.logs else tree.ONE
        return tree.mul(self.sign**place.logs, self.power(place.power().tree()), logs)


class Source(NamedTuple):
    """The function that was expanded, its variable as a symbol, and the point."""

    function: Node
    variable: Node
    point: Node


class FormalSeries(Result):
    r"""
    A Laurent, Puiseux or logarithmic series, as :func:`~sage_hts.fps` returns it.

    Exponents and orders refer to the *local variable*: `z - a` at a point `a`, `1/z` at infinity,
    and `-1/z` at minus infinity. Series at one point have exact ``==``, sums, products and
    powers, also with numbers and expressions. Each of these is expanded as by ``fps``.

    EXAMPLES::

        sage: from sage_hts import fps
        sage: f = fps("arctan(z)", at=oo); f
        pi/2 - sum((-1)^n/((2*n + 1)*z^(2*n + 1)), n, 0, infinity)
        sage: f.coefficient(3)
        1/3
        sage: fps("arcsin(z)")^2
        sum(4^n*z^(2*n)/(2*n^2*binomial(2*n, n)), n, 1, infinity)
    """

    def __init__(
        self,
        local: Local,
        index: str,
        terms: Iterable[tuple[Monomial, Node]],
        sums: Iterable[InfiniteSum],
        source: Source | None,
    ) -> None:
        self._local, self._index, self._source = local, index, source
        self._terms = tuple(sorted(terms, key=lambda term: _rank(term[0])))
        self._sums = tuple(sorted(sums, key=lambda s: (_rank(s.at(s.start)), s.step)))

    def _state(self) -> storage.State:
        terms = tuple((_packed(place), storage.pack(c)) for place, c in self._terms)
        sums = tuple(
            (
                _packed(s.place),
                storage.pack(tree.number(s.step)),
                storage.pack(s.coefficient),
                int(s.start),
            )
            for s in self._sums
        )
        base, source = storage.pack(self._local.base), [*map(storage.pack, self._source or ())]
        return "series", base, int(self._local.sign), self._index, terms, sums, source

    def _known(self) -> Source:
        if self._source is None:
            raise UnsupportedInputError(
                "the series was stored without its function; call fps again"
            )
        return self._source

    def _as_statement(self, name: str | None = None) -> GeneratingFunction | None:
        """Return the function of a series at 0, unless another variable is named."""
        function, (_, (variable,)), point = self._known()
        if point != tree.ZERO or name not in (None, variable):
            return None
        return GeneratingFunction(function, variable, assumed=self._conditions)

    def _function(self, other: Input) -> Node:
        """Return the function of a series at this point, of a number or of an expression."""
        if not isinstance(other, FormalSeries):
            return tree_of(other)
        if other._local != self._local:
            raise InvalidInputError("the series are not in one variable and at one point")
        return other._known().function

    def _expanded(self, function: Node, other: Input = None) -> FormalSeries:
        """Expand another function at this point, under the declarations of both operands."""
        _, variable, point = self._known()
        conditions = (*self._conditions, *getattr(other, "_conditions", ()))
        declared = tuple(c for c in conditions if c.op != "needed")
        statement = GeneratingFunction(function, variable.args[0], assumed=declared)
        return series_of(statement, point)._written_as(self, other)

    def _combined(self, rule: str, other: Input) -> FormalSeries:
        return self._expanded(at(rule, self._function(self), self._function(other)), other)

    __add__ = __radd__ = partialmethod(_combined, "x + y")
    __mul__ = __rmul__ = partialmethod(_combined, "x*y")
    __sub__, __rsub__ = partialmethod(_combined, "x - y"), partialmethod(_combined, "y - x")
    __truediv__, __rtruediv__ = partialmethod(_combined, "x/y"), partialmethod(_combined, "y/x")
    __pow__, __neg__ = partialmethod(_combined, "x^y"), partialmethod(_combined, "-x", 0)

    def derivative(self, order: Input = 1) -> FormalSeries:
        r"""
        Return the derivative of this order, by the variable of the function.

        EXAMPLES::

            sage: from sage_hts import fps
            sage: fps("z*log(z) + sin(z)").derivative(2)
            1/z - sum((-1)^n*z^(2*n + 1)/factorial(2*n + 1), n, 0, infinity)
        """
        node, variable, _ = self._known()
        for _ in range(integer(order, "the order", 0)):
            node = tree.call("derivative", node, variable, variable)
        return self._expanded(node)

    def __eq__(self, other: object) -> bool:
        if is_equal := self._is_same_function(other):
            check_comparable(self._conditions, getattr(other, "_conditions", ()))
        return is_equal

    @conditional
    def _is_same_function(self, other: object) -> bool:
        if isinstance(other, FormalSeries):
            if other._local != self._local:
                return False
            if self._state()[:-1] == other._state()[:-1]:
                return True
        elif not isinstance(other, Expression | str | numbers.Rational):
            return False
        from sage_hts.series.coefficients import is_zero

        difference = tree.sub(self._function(self), self._function(other))
        small, _, function = _localised(self._known()._replace(function=difference), "")
        with as_variables(small):
            return is_zero(reduced(function, small), small)

    def __hash__(self) -> int:
        return hash(self._local)

    def _products(self, terms: Iterable[tuple[Monomial, Node]]) -> Iterator[Node]:
        return (_times(c, self._local.monomial(place)) for place, c in terms)

    def _written(self, s: InfiniteSum) -> tuple[Node, Node]:
        """Return what stands in front of a sum, and the sum."""
        n, local, coefficient = tree.symbol(self._index), self._local, s.coefficient
        exponent = s.place.exponent
        if local.base.op == "mul" and s.step in ZZ and exponent in ZZ:
            local = local.reflected()
            coefficient = _times(
                (-1) ** exponent, _alternated(coefficient, n) if s.step % 2 else coefficient
            )
        sign = tree.number_in(coefficient).sign()
        body = _times(sign, coefficient, local.power(line(s.step, exponent, n)))
        front = _times(sign, self._local.monomial(s.place._replace(exponent=QQ.zero())))
        return front, tree.call("sum", body, n, s.start, tree.INFINITY)

    def _tree(self, shown: Callable[[Node], Node] = lambda node: node) -> Node:
        sums = (_times(front, shown(s)) for front, s in map(self._written, self._sums))
        return tree.add(*self._products(self._terms), *sums)

    def _text(self) -> str:
        return to_text(self._tree())

    def _typeset(self) -> str:
        # A sum that ends its product needs no brackets.
        return to_latex(self._tree(lambda s: Node("latex", (to_latex(s), False))))

    def _symbolic_(self, ring: SageRing) -> Symbolic:
        return ring(self.expression())

    def _sympy_(self) -> SymPyObject:
        from sage_hts.syntax.sympy import sequence_to_sympy

        return sequence_to_sympy(self._tree(), self._index, 0, {}, self._symbols)

    def _general(self, s: InfiniteSum) -> GeneralTerm:
        return GeneralTerm((s.coefficient,), self._index, s.start)

    def _collected(
        self, terms: list[tuple[Monomial, Node]], spans: list[range]
    ) -> list[tuple[Monomial, Node]]:
        """Add to some of the early terms those of each sum in a range of its index."""
        pairs = [(place, evaluate(c)) for place, c in terms]
        for s, span in zip(self._sums, spans):
            limits.check("head", span.stop - span.start, "the number of terms")
            form = ClosedForm(self._general(s), holonomic_parent.natural)
            pairs += zip(map(s.at, span), form._terms(span))
        return [(place, c.shrunk().tree()) for place, c in collect(pairs).items()]

    def expression(self) -> Symbolic:
        r"""
        Return the series as a symbolic expression, whose sums are held.

        EXAMPLES::

            sage: from sage_hts import fps
            sage: fps("exp(z)").expression()
            sum(z^n/factorial(n), n, 0, +Infinity)
        """
        return to_symbolic(self._tree())

    @conditional
    def coefficient(self, exponent: Input) -> SageElement:
        r"""
        Return the coefficient of this power of the local variable. It may hold logarithms.

        EXAMPLES::

            sage: from sage_hts import fps
            sage: fps("sin(sqrt(z))").coefficient(3/2)
            -1/6
            sage: fps("z^a*exp(z)*(1 + log(z))").coefficient("a + 2")
            1/2*log(z) + 1/2
        """
        wanted, spans = Monomial.of(constant_of(exponent)), []
        for s in self._sums:
            n = (wanted.exponent - s.place.exponent) / s.step
            is_there = s.place.irrational == wanted.irrational and n in ZZ and n >= s.start
            spans.append(range(n, n + 1) if is_there else range(0))
        terms = self._collected([t for t in self._terms if t[0][:2] == wanted[:2]], spans)
        node = tree.add(*self._products((Monomial(QQ.zero(), logs=p.logs), c) for p, c in terms))
        if any(place.logs for place, _ in terms):
            return to_symbolic(node)
        value = evaluate(node)
        return element_in(ground_generators(value.ground).field(), value)

    def truncate(self, order: Input) -> Symbolic:
        r"""
        Return the sum of the terms whose exponent is below ``order``, as a symbolic expression.

        Of an exponent such as ``a + 2``, the rational part counts.

        EXAMPLES::

            sage: from sage_hts import fps
            sage: fps("cos(z)/z").truncate(4)
            1/24*z^3 - 1/2*z + 1/z
        """
        end = constant_of(order).rational()
        if end is None:
            raise InvalidInputError(f"the order must be a rational number, not {order!r:.60}")
        spans = [range(s.start, ((end - s.place.exponent) / s.step).ceil()) for s in self._sums]
        terms = self._collected([t for t in self._terms if t[0].exponent < end], spans)
        return to_symbolic(tree.add(*self._products(terms)))

    def summands(self) -> list[tuple[Symbolic, Integer, HypergeometricTypeSequence | ClosedForm]]:
        r"""
        Return triples ``(factor, q, s)``; the series is the sum of ``factor*sum(s(n)*t^(n/q))``.

        Here `t` is the local variable. The coefficients ``s`` are a sequence, or a closed form if
        they hold sums.

        EXAMPLES::

            sage: from sage_hts import fps
            sage: fps("exp(sqrt(z)) + log(z)/(z - z^2)").summands()
            [(log(z)/z, 1, 1), (1, 2, 1/factorial(n))]
        """
        groups: dict[tuple[Monomial, int], list[InfiniteSum]] = {}
        for s in self._sums:
            groups.setdefault(lattice(s.place, s.step), []).append(s)
        for place, c in self._terms:
            fitting = (key for key in groups if lattice(place, QQ((1, key[1]))) == key)
            key = next(fitting, lattice(place, QQ.one()))
            single = at("x*kronecker_delta(y, 0)", c, tree.symbol(self._index))
            groups.setdefault(key, []).append(InfiniteSum(place, QQ((1, key[1])), single, 0))
        triples = []
        for (first, q), sums in groups.items():
            origin = least([first, *(s.place for s in sums)])
            total = Described(reduce(add, (self._spread(s, origin, q) for s in sums)), self._index)
            try:
                sequence = parent.natural(total.value.sequence(), self._index)
            except NotHypergeometric:
                sequence = holonomic_parent.written(total)
            triples.append(
                (to_symbolic(self._local.monomial(origin)), ZZ(q), sequence._written_as(self))
            )
        return triples

    def _spread(self, s: InfiniteSum, origin: Monomial, q: int) -> Holonomic:
        """Return the coefficients of a sum at the exponents ``origin + n/q``."""
        size = int(s.step * q)
        steps, residue = divmod(int((s.place.exponent - origin.exponent) * q), size)
        return from_general_term(self._general(s)).section(1, -steps).spread(size, residue)


def series_of(statement: GeneratingFunction, point: Node) -> FormalSeries:
    """Expand a function at a point, or prove that its coefficients have no formula."""
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.writing.power_series import NoFormula, textbook

    def expanded(statement: GeneratingFunction) -> FormalSeries:
        source = Source(statement.function, tree.symbol(statement.variable), point)
        taken = tree.free_symbols(*source)
        index = tree.fresh_letter("nkm", taken)
        small, local, function = _localised(source, index)
        meaning = f"with {small} = {excerpt(local.power(tree.ONE))}: " * (point != tree.ZERO)
        try:
            with as_variables(small):
                return FormalSeries(local, index, *textbook(function, small, index), source)
        except NoFormula as no:
            raise refusal(NoClosedFormError, meaning + no.args[0], no.args[1], index) from None
        except HTSError as error:
            error.args = (f"{meaning}{error}",)
            raise

    series, conditions = prepared(statement, expanded)
    return series._assuming(conditions)


def _localised(source: Source, index: str) -> tuple[str, Local, Node]:
    """Return a name for the local variable, its meaning, and the function in terms of it."""
    function, z, point = source
    taken = tree.free_symbols(*source) | {index}
    t = z if point == tree.ZERO else tree.symbol(tree.fresh_name("t", taken))
    local = Local(tree.add(z, *(tree.scaled(-1, c) for c in tree.terms(point))))
    moved = tree.add(point, t)
    if tree.has_op(point, "infinity"):
        sign = tree.number_in(point)
        local, moved = Local(tree.mul(sign, z), -1), tree.div(sign, t)
    return t.args[0], local, tree.substitute(function, {z.args[0]: moved})


def _times(*factors: Node | Rational) -> Node:
    return tree.scaled(QQ.one(), tree.mul(*factors))


def _alternated(node: Node, n: Node) -> Node:
    """Multiply by ``(-1)^n``."""
    factors = [*tree.factors(node)]
    for i, factor in enumerate(factors):
        match factor:
            case Node("pow", (Node("number", (base,)), exponent)) if exponent == n and base < 0:
                factors[i] = tree.power(-base, n) if base != -1 else tree.ONE
                return tree.mul(*factors)
    return tree.mul(tree.power(-1, n), node)


def _rank(place: Monomial) -> tuple[str, Rational, int]:
    name = "" if place.irrational == tree.ZERO else to_text(place.irrational)
    return name, place.exponent, place.logs


def _packed(place: Monomial) -> storage.State:
    return storage.pack(place.power().tree()), int(place.logs)


def _unpacked(state: storage.State) -> Monomial:
    return Monomial.of(evaluate(storage.unpack(state[0])), state[1])


@storage.restores("series")
def _restored(
    base: storage.State,
    sign: int,
    index: str,
    terms: storage.State,
    sums: storage.State,
    source: storage.State = (),
) -> FormalSeries:
    return FormalSeries(
        Local(storage.unpack(base), sign),
        index,
        ((_unpacked(place), storage.unpack(c)) for place, c in terms),
        (
            InfiniteSum(_unpacked(place), storage.unpack(step).args[0], storage.unpack(c), start)
            for place, step, c, start in sums
        ),
        Source(*map(storage.unpack, source)) if source else None,
    )
