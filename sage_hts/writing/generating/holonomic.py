r"""
The generating function of any holonomic sequence, where an expression for it is proved.

If a polynomial times the function has coefficients of hypergeometric type, as for partial sums,
the table of ``function`` writes it. Otherwise the singularities suggest roots, logarithms and
polylogarithms. A combination of these is guessed from the terms, and proved by expanding it.

EXAMPLES::

    sage: from sage_hts.evaluation.general_term import from_general_term
    sage: from sage_hts.ring.statements import formula_of
    sage: from sage_hts.writing.generating.holonomic import generating_function
    sage: generating_function(from_general_term(formula_of("H(n)^2", None)), "z", False)
    -(log(-z + 1)^2 + dilog(z))/(z - 1)
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import combinations_with_replacement, permutations, product
from math import prod

from sage.all import QQ

from sage_hts.aliases import Polynomial, Symbolic
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.linear import nullspace
from sage_hts.errors import InvalidInputError, LimitExceededError, UnsupportedInputError
from sage_hts.holonomic import closure
from sage_hts.holonomic.division import right_quotient
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail
from sage_hts.series.coefficients import Coefficients, times_factorial
from sage_hts.series.definitions import polynomial, reduced
from sage_hts.series.polynomials import polynomial_combination
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.function import at
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.syntax.tree import Node
from sage_hts.writing.generating import rational
from sage_hts.writing.generating.function import from_formula

_DEGREES = (2, 5, 10)  # of the polynomials in a guess
_SPARE = 8  # terms that must confirm a guess before a proof is tried
_MOST_UNKNOWNS, _WITH_CONSTANTS = 220, 24  # over the rational numbers, and over other fields
_DEEPEST_POLE = 4


def generating_function(sequence: Holonomic, name: str, exponential: bool) -> Symbolic:
    """Return the generating function, which is proved, or raise ``UnsupportedInputError``."""
    if exponential:
        sequence = times_factorial(sequence, -1)
    with suppress(NotHypergeometric):
        return from_formula(sequence.sequence(), name)
    search = _Search(sequence.short, name)
    for expression in search.quotients():
        return expression
    for family in search.families():
        with suppress(LimitExceededError):
            if (node := search.combined(family)) and search.is_proved(node):
                return to_symbolic(node)
    raise UnsupportedInputError(
        "found no expression for the generating function in roots, exponentials, logarithms and "
        "polylogarithms; differential_equation gives the equation that it satisfies"
    )


class _Search:
    """Works on series that are cut off, as polynomials over the field of the sequence."""

    def __init__(self, sequence: Holonomic, name: str) -> None:
        self._sequence, self._name, self._z = sequence, name, tree.symbol(name)
        assert sequence.tail.operator is not None
        self._operator, self._ground = sequence.tail.operator, sequence.ground()
        if name in self._ground.parameters():
            raise InvalidInputError(f"{name} cannot be both the variable and a parameter")
        self._field = field = self._ground.field
        # This is the leading coefficient of the differential equation, up to a power of z.
        leading = [p[self._operator.degree()] for p in self._operator.to(self._ground).coefficients]
        self._singular = self._factors(field.polys(leading[::-1]))
        self._most = _MOST_UNKNOWNS if field.ring is QQ else _WITH_CONSTANTS
        self._coefficients = cache(lambda node: Coefficients(reduced(node, name), name))

    def _factors(self, poly: Polynomial) -> list[Polynomial]:
        """Return the irreducible factors that are not 0 at 0, scaled to be 1 there."""
        return [self._field.times(f, ~f[0]) for f, _ in self._field.factor(poly) if f[0]]

    def _tree(self, poly: Polynomial) -> Node:
        return polynomial(rational.powers_of(self._ground, poly).items(), self._z)

    def _series(self, node: Node | None, length: int) -> Polynomial:
        """Expand a product of functions; ``None`` stands for the generating function."""
        if node and node.op == "mul":
            return self._field.polys.prod(self._series(f, length) for f in node.args).truncate(
                length
            )
        terms = map(self._coefficients(node) if node else self._sequence.at, range(length))
        return self._field.polys([c.shrunk().to(self._ground) for c in terms])

    def quotients(self) -> Iterator[Symbolic]:
        """Yield the function, if clearing its poles leaves coefficients of hypergeometric type."""
        tail, field = self._sequence.tail, self._field
        bases = dict.fromkeys([*self._singular, prod(self._singular, start=field.polys.one())])
        for times, base in product(range(1, _DEEPEST_POLE + 1), (b for b in bases if b.degree())):
            bottom = base**times
            factor = Operator(self._ground, (field.polys([c]) for c in bottom.reverse().list()))
            multiple = closure.lclm(self._operator, factor)
            operator = right_quotient(multiple, factor).shifted(-factor.order)

            def term(n: int, bottom: Polynomial = bottom) -> Constant:
                weights = rational.powers_of(self._ground, bottom).items()
                return sum((self._sequence.at(n - i) * c for i, c in weights), ZERO)

            first = max(tail.first, self._sequence.start) + factor.order
            with suppress(NotHypergeometric):
                top = Holonomic(Tail.annihilated(operator, first), term, guarded=True).sequence()
                yield from_formula(top, self._name) / to_symbolic(self._tree(base)) ** times

    def families(self) -> Iterator[list[Node]]:
        """Yield lists of functions, of which the generating function may be a combination."""
        if solution := self._first_order_solution():
            yield [solution, tree.ONE]
        bases = [*map(self._tree, self._singular)]
        if len(bases) > 3:
            return
        radicands = map(prod, product(*((f**0, f) for f in self._singular)))
        yield [tree.power(self._tree(f), tree.HALF) if f != 1 else tree.ONE for f in radicands]
        rates = [ZERO, *(-Constant(self._ground, f[1]) for f in self._singular if f.degree() == 1)]
        arguments = [
            at("x*z/(1 - y*z)" if b else "x*z", (a - b).tree(), b.tree(), self._z)
            for b, a in permutations(rates, 2)
        ]
        weights = {tree.ONE: 0, **{tree.call("log", base): 1 for base in bases}}
        for most in range(1, 5):
            weights |= {tree.call("polylog", most, x): most for x in arguments if most > 1}
            # In this order a guess prefers logarithms, and then the plainest arguments.
            chosen = combinations_with_replacement(reversed(weights), most)
            yield [tree.mul(*c) for c in chosen if sum(weights[f] for f in c) <= most][::-1]
        for base in bases:
            root = tree.power(base, tree.HALF)
            logs = tree.ONE, at("log(x)", base), at("log((1 + x)/2)", root)
            yield [tree.mul(*pair) for pair in product((tree.ONE, root), logs)]

    def _relation(self, series: list[Polynomial], degree: int, length: int) -> list[Polynomial]:
        """Return the weights of a relation in which the last series has the least degree."""
        columns = [s.shift(i).truncate(length) for s in series for i in range(degree + 1)]
        rows = [*zip(*(column.padded_list(length) for column in columns))]
        for vector in nullspace(self._field, rows, len(columns)):
            if any(vector[-degree - 1 :]):
                starts = range(0, len(vector), degree + 1)
                return [self._field.polys(vector[i : i + degree + 1]) for i in starts]
        return []

    def _sizes(self, count: int) -> Iterator[tuple[int, int]]:
        """Yield degrees for a relation between so many series, and the terms that it takes."""
        for degree in _DEGREES:
            if (unknowns := count * (degree + 1)) <= self._most:
                yield degree, unknowns + _SPARE

    def _first_order_solution(self) -> Node | None:
        """Guess ``p*f' + q*f = r``, and return the h with ``p*h' + q*h = 0`` and ``h(0) = 1``."""
        field, one = self._field, self._field.polys.one()
        for degree, length in self._sizes(3):
            f = self._series(None, length + 1)
            if relation := self._relation([one, f, f.derivative()], degree, length):
                break
        else:
            return None
        # With h = exp(top/bottom) times powers of the factors of p, this is linear.
        _, q, p = relation
        bottom, factors = field.gcd(p, p.derivative()), self._factors(p)
        bottom = bottom.shift(-bottom.valuation())
        size = bottom.degree() + max(q.degree() - p.degree() + 1, 0)
        tops = [field.n ** (i + 1) for i in range(size)]
        columns = [p // b * b.derivative() for b in factors] + [p.shift(-1) * int(not p[0])]
        columns += [
            (t.derivative() * bottom - t * bottom.derivative()) * p // bottom**2 for t in tops
        ]
        weights = polynomial_combination(columns, -q)
        if weights is None:
            return None
        bases: dict[Node, Polynomial] = {}
        for base, exponent in zip(factors, weights):
            power = Constant(self._ground, exponent).shrunk().tree()
            bases[power] = bases.get(power, one) * base
        top = field.polys(weights[len(factors) + 1 :]).shift(1)
        return tree.mul(
            *(tree.power(self._tree(b), e) for e, b in bases.items() if e != tree.ZERO),
            at("exp(x/y)", self._tree(top), self._tree(bottom)) if top else 1,
        )

    def combined(self, family: list[Node]) -> Node | None:
        """Guess the function as a combination of these, with rational functions as weights."""
        for degree, length in self._sizes(len(family) + 1):
            series = [self._series(node, length) for node in (*family, None)]
            if relation := self._relation(series, degree, length):
                *tops, bottom = relation
                pole, scale = bottom.valuation(), -~bottom[bottom.valuation()]
                weights = (
                    rational.powers_of(self._ground, self._field.times(p, scale)) for p in tops
                )
                parts = (rational.write_powers(powers, self._z) for powers in weights)
                below = self._field.times(bottom.shift(-pole), -scale)
                return tree.mul(
                    tree.add(*(tree.mul(w, f) for w, f in zip(parts, family) if w != tree.ZERO)),
                    tree.power(self._z, -pole),
                    rational.reciprocal(self._ground, below, 1, self._z),
                )
        return None

    def is_proved(self, node: Node) -> bool:
        theirs = self._coefficients(node)
        return theirs.low >= 0 and not (self._sequence + -theirs.holonomic()).is_nonzero()
