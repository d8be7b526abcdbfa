r"""
Functions as vectors over the rational functions, and their differential equations.

An element is a sum of monomials with rational coefficients. A monomial is a product of generators
(roots, logarithms, integrals, derivatives of hypergeometric series) and of one exponential. Every
operation here is a true identity between functions, so a linear relation between derivatives is a
proved differential equation. A relation between generators that goes unnoticed only makes it
longer.

EXAMPLES::

    sage: from sage_hts import gf_to_hts
    sage: gf_to_hts("x*exp(2*x)")
    n*2^(n - 1)/factorial(n)
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from itertools import accumulate, dropwhile, repeat, tee
from operator import not_
from typing import NamedTuple

from sage.all import QQ, prod

from sage_hts import limits
from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants import elementary, evaluation
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.ground import GroundField, contains, join
from sage_hts.constants.linear import first_dependency, over_common_denominator
from sage_hts.holonomic.differential import Entry, least_equation
from sage_hts.series.budget import Budget, polynomial_cost
from sage_hts.series.definitions import (
    OPERATIONS,
    bessel_series,
    depends,
    parameters,
    parts_of,
    refusal,
)
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect
from sage_hts.terms.ratio import Ratio


class PowerProduct(NamedTuple):
    powers: tuple[tuple[int, int], ...] = ()  # the numbers of generators, and their exponents
    exponent: frozenset[tuple[Key, Ratio]] = frozenset()  # the items of an element


FunctionVector = dict[PowerProduct, Ratio]
UNIT = PowerProduct()


@dataclass
class _Generator:
    kind: str  # "root", "log", "integral" or "series"
    argument: FunctionVector
    degree: int = 0  # of a root
    derivative: FunctionVector = field(default_factory=dict)


class _NotFinite(Exception):
    """The derivatives may span a space of infinite dimension; the argument says why."""


def constants_ground(node: Node, variable: str) -> GroundField:
    """Return a field that holds the constants of a reduced tree."""
    if function.record(node).stays_whole and depends(node, variable):
        own = parts_of(Node(node.op, (*node.args[:-1], tree.symbol(variable))))
        return join(constants_ground(own, variable), constants_ground(node.args[-1], variable))
    if node.op == "list" or depends(node, variable):
        return join(*(constants_ground(child, variable) for child in tree.children(node)))
    return evaluation.evaluate(node).ground


def derivative(r: Ratio) -> Ratio:
    return Ratio(
        r.field, r.top.derivative() * r.bottom - r.top * r.bottom.derivative(), r.bottom**2
    )


class Algebra:
    """The functions of one variable that reduced trees over a field describe."""

    def __init__(self, ground: GroundField, variable: str) -> None:
        self.ground, self.variable, self._field = ground, variable, ground.field
        self._generators: list[_Generator] = []
        self._numbers: dict[Key, int] = {}
        self._monomial_derivative = cache(self._product_rule)
        self._known: dict[Node, FunctionVector] = {}
        self._defining: Node | None = None  # a refusal inside a definition names this function
        self._budget = Budget("find a differential equation")
        self._watch = self._budget.rows(self._field)
        self._one = self._scalar(self._field.one)

    def _rational(self, top: Polynomial, bottom: Polynomial = None) -> FunctionVector:
        return {UNIT: Ratio(self._field.trivial, top, bottom)} if top else {}

    def _scalar(self, value: Scalar) -> FunctionVector:
        return self._rational(self._field.polynomial([value]))

    def _constant(self, c: Constant | Rational) -> FunctionVector:
        return self._scalar(Constant.of(c).to(self.ground))

    def _monomial(self, monomial: PowerProduct) -> FunctionVector:
        return {monomial: self._one[UNIT]}

    def _generator(self, number: int, times: int = 1) -> FunctionVector:
        return self._monomial(PowerProduct(((number, times),)))

    def _sum(self, parts: Iterable[FunctionVector]) -> FunctionVector:
        return collect(item for part in parts for item in part.items())

    def _combination(
        self, weights: Iterable[FunctionVector], basis: Iterable[FunctionVector]
    ) -> FunctionVector:
        return self._sum(map(self._product, weights, basis))

    def _product(self, *factors: FunctionVector) -> FunctionVector:
        return reduce(lambda a, b: collect(self._products(a, b)), factors)

    def _cost(self, a: FunctionVector) -> int:
        return sum(
            15 + 3 * polynomial_cost(self._field, p) for r in a.values() for p in (r.top, r.bottom)
        )

    def _products(
        self, left: FunctionVector, right: FunctionVector
    ) -> Iterator[tuple[PowerProduct, Ratio]]:
        self._budget.spend(len(left) * self._cost(right) + len(right) * self._cost(left))
        for a, r in left.items():
            for b, s in right.items():
                powers, radicands = collect((*a.powers, *b.powers)), []
                for number, times in list(powers.items()):
                    generator = self._generators[number]
                    if 0 < generator.degree <= times:
                        powers[number] -= generator.degree
                        radicands.append(generator.argument)
                exponent = frozenset(collect((*a.exponent, *b.exponent)).items())
                monomial = PowerProduct(tuple(sorted(p for p in powers.items() if p[1])), exponent)
                yield from self._product({monomial: r * s}, *radicands).items()

    def _power(self, a: FunctionVector, exponent: int) -> FunctionVector:
        if exponent < 0:
            a, exponent = self._inverse(a), -exponent
        for ratio in a.values():
            limits.check("degree", ratio.size() * exponent, "the degree")
        result = a if exponent else self._one
        for digit in f"{exponent:b}"[1:]:
            result = self._product(result, result, *[a] * (digit == "1"))
        return result

    def _is_algebraic(self, a: FunctionVector) -> bool:
        return all(
            not m.exponent and all(self._generators[g].degree for g, _ in m.powers) for m in a
        )

    def _inverse(self, a: FunctionVector) -> FunctionVector:
        """Invert an algebraic function times an exponential; the expansion shows it is not 0."""
        if not a:
            raise UndefinedError("division by zero")
        opposite = frozenset((m, -r) for m, r in next(iter(a)).exponent)
        scale = self._monomial(PowerProduct((), opposite))
        a = self._product(a, scale)
        if not self._is_algebraic(a):
            raise _NotFinite("it divides by a transcendental function")
        if set(a) == {UNIT}:
            return self._product({UNIT: ~a[UNIT]}, scale)
        powers, others = tee(accumulate(repeat(a), self._product, initial=self._one))
        relation = self._relation(others)
        last, *higher = dropwhile(not_, relation)
        if not higher:
            raise UndefinedError("division by zero")
        weights = (self._rational(-p, last) for p in higher)
        return self._product(self._combination(weights, powers), scale)

    def _relation(self, elements: Iterable[FunctionVector]) -> list[Polynomial]:
        vectors = (over_common_denominator(self._field, _entries(a)) for a in elements)
        return first_dependency(self._field, vectors, self._watch)

    def _derivative(self, a: FunctionVector) -> FunctionVector:
        parts: list[FunctionVector] = []
        for m, r in a.items():
            parts += {m: derivative(r)}, self._product({UNIT: r}, self._monomial_derivative(m))
        return self._sum(parts)

    def _product_rule(self, monomial: PowerProduct) -> FunctionVector:
        parts = [self._product(self._monomial(monomial), self._derivative(dict(monomial.exponent)))]
        for number, times in monomial.powers:
            powers = tuple(collect((*monomial.powers, (number, -1))).items())
            rest = self._monomial(monomial._replace(powers=powers))
            own = self._generators[number].derivative
            parts.append(self._product(self._constant(times), rest, own))
        return self._sum(parts)

    def _logarithmic_derivative(self, a: FunctionVector) -> FunctionVector:
        return self._product(self._derivative(a), self._inverse(a))

    def _register(self, key: Key, *generators: _Generator) -> int:
        self._numbers[key] = len(self._generators)
        self._generators += generators
        return self._numbers[key]

    def _integral(self, kind: str, a: FunctionVector, slope: FunctionVector) -> FunctionVector:
        """Return the generator of this kind and argument, whose derivative is the slope."""
        if (key := (kind, frozenset(a.items()))) not in self._numbers:
            self._register(key, _Generator(kind, a, 0, slope))
        return self._generator(self._numbers[key])

    def _log(self, a: FunctionVector) -> FunctionVector:
        return self._integral("log", a, self._logarithmic_derivative(a))

    def _rational_power(self, a: FunctionVector, exponent: Rational) -> FunctionVector:
        degree = int(exponent.denominator())
        whole, rest = divmod(int(exponent.numerator()), degree)
        if not rest:
            return self._power(a, whole)
        key = ("root", frozenset(a.items()), degree)
        if key not in self._numbers:
            slope = self._product(self._logarithmic_derivative(a), self._constant(QQ((1, degree))))
            root = _Generator("root", a, degree)
            root.derivative = self._product(slope, self._generator(self._register(key, root)))
        return self._product(self._power(a, whole), self._generator(self._numbers[key], rest))

    def _implicit(self, poly: list[FunctionVector]) -> FunctionVector:
        """Return a simple root of a polynomial, given by its coefficients."""
        if any(c.keys() - {UNIT} for c in poly):
            raise _NotFinite("the coefficients of its equation are not rational functions")
        root = _Generator("root", {}, len(poly) - 1)
        number = self._register(("implicit", len(self._generators)), root)
        powers = [self._one, *(self._generator(number, i) for i in range(1, root.degree))]
        at_root = partial(self._combination, basis=powers)
        root.argument = self._product(at_root(poly), self._constant(-1), self._inverse(poly[-1]))
        powers.append(root.argument)
        slope = at_root(self._product(c, self._constant(-i)) for i, c in enumerate(poly) if i)
        # One linear system divides by the slope, where its inverse would need all its powers.
        multiples = [self._product(slope, power) for power in powers[:-1]]
        *weights, last = self._relation([*multiples, at_root(map(self._derivative, poly))])
        root.derivative = at_root(self._rational(-w, last) for w in weights)
        return powers[1]

    def _exp(self, a: FunctionVector) -> FunctionVector:
        if not self._is_algebraic(self._derivative(a)):
            raise _NotFinite("the derivative of its exponent is not an algebraic function")
        factors, rest = [], dict(a)
        # Rational multiples of logarithms give algebraic functions, by which one can divide.
        for monomial, ratio in a.items():
            if ratio.size() or monomial.exponent:
                continue
            value = Constant(self.ground, ratio.top[0])
            if monomial == UNIT:
                known = elementary.exp(value).shrunk()
                if contains(self.ground, known.ground):
                    factors.append(self._constant(known))
                    del rest[monomial]
                continue
            (number, times), *others = monomial.powers
            generator, part = self._generators[number], QQ(value.offset())
            is_log = generator.kind == "log" and times == 1 and not others
            if is_log and self._is_algebraic(generator.argument):
                factors.append(self._rational_power(generator.argument, part))
                taken = self._product(self._monomial(monomial), self._constant(-part))
                rest = self._sum((rest, taken))
        return self._product(self._monomial(PowerProduct((), frozenset(rest.items()))), *factors)

    def _hypergeometric(
        self, node: Node, a: FunctionVector, kind: str = "series"
    ) -> FunctionVector:
        """The generators are the derivatives ``(x*d/dx)^i F`` at ``x = a``."""
        if not a or not self._is_algebraic(a):
            raise _NotFinite("its argument is not a nonzero algebraic function")
        key = (kind, node.args[:2], frozenset(a.items()))
        if key not in self._numbers:
            polys, theta = self._field.polys, self._field.n
            upper, lower = ([polys([c.to(self.ground), 1]) for c in s] for s in parameters(node))
            above, below = prod(upper, polys.one()), prod((p - 1 for p in lower), theta)
            order = max(above.degree(), below.degree())
            *others, leading = (
                self._sum((self._scalar(below[i]), self._product(self._scalar(-above[i]), a)))
                for i in range(order + 1)
            )
            generators = [_Generator("series", a) for _ in range(order)]
            first = self._register(key, *generators)
            own = [self._generator(first + i) for i in range(order)]
            lowered = self._combination(others, own)
            last = self._product(self._constant(-1), self._inverse(leading), lowered)
            slope = self._logarithmic_derivative(a)
            for generator, following in zip(generators, [*own[1:], last]):
                generator.derivative = self._product(slope, following)
        return self._generator(self._numbers[key])

    def _operation(self, op: str, a: FunctionVector) -> FunctionVector:
        z = self._rational(self._field.n)
        if op == "euler":
            return self._product(z, self._derivative(a))
        return self._integral("integral", a, self._product(self._inverse(z), a))

    def element(self, node: Node) -> FunctionVector:
        if node not in self._known:
            try:
                self._known[node] = self._element(node)
            except _NotFinite as reason:
                shown = self._defining or node
                raise refusal(shown, f"{reason}, so it may not be holonomic") from None
        return self._known[node]

    def _element(self, node: Node) -> FunctionVector:
        op, args = node
        if not depends(node, self.variable):
            return self._constant(evaluation.evaluate(node))
        if op == "symbol":
            return self._rational(self._field.n)
        if op == "add":
            return self._sum(map(self.element, args))
        if op == "mul":
            return self._product(*map(self.element, args))
        if op == "algebraic":
            return self._implicit([*map(self.element, args[1:])])
        if op == "root_sum":
            raise refusal(node, "a sum over roots must be a summand with a closed form of its own")
        if op == "log_bessel":
            series = bessel_series(node)
            return self._hypergeometric(series, self.element(series.args[2]), op)
        if op in OPERATIONS:
            return self._operation(op, self.element(args[0]))
        inner = self.element(args[0 if op == "pow" else -1])
        if function.record(node).stays_whole:
            return self._named(node)
        if op == "pow":
            exponent = evaluation.evaluate(args[1])
            whole = exponent.integer() is not None
            if whole or exponent.rational() is not None and self._is_algebraic(inner):
                return self._rational_power(inner, exponent.rational())
            return self._exp(self._product(self._constant(exponent), self._log(inner)))
        if op == "hypergeometric":
            return self._hypergeometric(node, inner)
        return self._exp(inner) if op == "exp" else self._log(inner)

    def _named(self, node: Node) -> FunctionVector:
        """Evaluate a definition, whose argument is known already."""
        self._defining = node
        result, self._defining = self.element(parts_of(node)), None
        return result

    def equation(self, node: Node) -> list[Polynomial]:
        """Return polynomials ``p`` such that the sum of ``p[i]`` times the i-th derivative is 0."""
        seen: set[PowerProduct] = set()

        def rule(monomial: PowerProduct) -> list[Entry]:
            seen.add(monomial)
            limits.check("functions", len(seen), "the number of independent functions")
            return _entries(self._monomial_derivative(monomial))

        return least_equation(self._field, _entries(self.element(node)), rule, self._watch)


def _entries(a: FunctionVector) -> list[Entry]:
    return [(monomial, r.top, r.bottom) for monomial, r in a.items()]
