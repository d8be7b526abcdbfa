r"""
Products of Gamma functions as factorials, binomials and their kin, in both vocabularies.

On the class `n = Mk + j` each of these symbols is a product of functions `\Gamma(pk + b)`. Up to a
rational factor only b modulo 1 matters, and that decides which symbols can stand together: a
*skeleton*. ``shifts`` then moves their arguments.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("(n + 1)*(n + 2)*n!"), hts("(-1)^n*rising_factorial(-a, n)/n!")
    (factorial(n + 2), binomial(a, n))
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, permutations, product
from typing import Any, NamedTuple

from sage.all import QQ

from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants import special
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import AbstractField, multiplicity
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.kernel import Factors, expand_factors
from sage_hts.terms.periodic import collect
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.tree import SingleTerm
from sage_hts.writing.cosets import Points, as_cosets, fractional_part
from sage_hts.writing.cost import powers_of
from sage_hts.writing.layout import linear, product_of

# The arguments of the Gamma functions in each symbol, with their exponents. A multifactorial is
# known by the argument of its Gamma function.
GAMMAS: dict[str, Callable[..., list[tuple[Any, int]]]] = {
    "gamma": lambda x: [(x, 1)],
    "multifactorial": lambda x: [(x, 1)],
    "factorial": lambda x: [(x + 1, 1)],
    "rising_factorial": lambda a, x: [(a, -1), (a + x, 1)],
    "binomial": lambda x, y: [(x + 1, 1), (y + 1, -1), (x - y + 1, -1)],
    "catalan": lambda x: [(x + 1, -1), (x + x + 1, 1), (x + 2, -1)],
}
_MOST_JOINED = 10  # different Gamma functions, among which binomials are looked for
_MOST_SKELETONS = 12


class Argument(NamedTuple):
    """``slope*k + offset + rest``, where the rest is 0 or has no rational part."""

    slope: int
    offset: Rational
    rest: Scalar = 0

    @staticmethod
    def of(field: AbstractField, monic: Polynomial) -> Argument:
        offset = field.offset(monic[0])
        return Argument(1, offset, monic[0] - field.scalar(offset) or 0)

    def __add__(self, other: Any) -> Argument:
        slope, offset, rest = other if isinstance(other, Argument) else (0, other, 0)
        return Argument(
            self.slope + slope, self.offset + offset, self.rest + rest or 0 if rest else self.rest
        )

    def __neg__(self) -> Argument:
        return Argument(-self.slope, -self.offset, -self.rest)

    def __sub__(self, other: Any) -> Argument:
        return self + -other

    def start(self, field: AbstractField) -> Scalar:
        return field.scalar(self.offset) + self.rest if self.rest else field.scalar(self.offset)

    def direction(self, field: AbstractField) -> Key:
        """Return what the linear factors of its Gamma function have in common."""
        return field.key(self.rest / field.scalar(self.slope)) if self.rest else None


Gamma = tuple[Argument, int]  # with its exponent


class GammaSymbol(NamedTuple):
    """``name(*arguments)^exponent``. A ``floored`` one has the floors of these lines in n."""

    name: str
    arguments: tuple[Argument, ...]
    exponent: int
    floored: bool = False
    beside_floor: Rational = 0  # the part of the offset that is added after rounding

    def gammas(self, lag: Rational = 0) -> list[Gamma]:
        """Return the Gamma functions at ``k + lag``."""
        moved = [x + x.slope * lag for x in self.arguments] if lag else self.arguments
        return [(x, e * self.exponent) for x, e in GAMMAS[self.name](*moved)]


@remembered
def linear_factors(field: AbstractField, poly: Polynomial) -> tuple[Gamma, ...]:
    if field.ring is not QQ:
        return kernel_gammas(field, field.quick_factors(poly))
    # Roots are quicker to find than factors.
    return tuple((Argument(1, -a), multiplicity(field.n - a, poly)) for a in field.roots(poly))


def kernel_gammas(field: AbstractField, factors: Factors) -> tuple[Gamma, ...]:
    return tuple((Argument.of(field, poly), e) for poly, e in factors if poly.degree() == 1)


@remembered
def decompositions(
    field: AbstractField, gammas: tuple[Gamma, ...], thorough: bool
) -> list[list[Gamma]]:
    """Join functions of slope 1 by Gauss's formula, in a few ways."""
    groups: dict[Key, tuple[Scalar, Points]] = {}
    for x, exponent in gammas:
        points = groups.setdefault(x.direction(field), (x.rest, defaultdict(int)))[1]
        points[fractional_part(x.offset)] += exponent
    parts = [*groups.values()]
    if parts[1:]:
        parts.sort(key=lambda part: str(part[0]))
    options = [
        [
            [(Argument(q, q * start or QQ.one(), rest * q), e) for q, start, e in cosets]
            for cosets in as_cosets(points, thorough or bool(rest))
        ]
        for rest, points in parts
    ]
    return [sum(choice, []) for choice in islice(product(*options), 4)]


@remembered
def skeletons(
    field: AbstractField, gammas: tuple[Gamma, ...], names: Iterable[str], modulus: int = 1
) -> list[tuple[list[GammaSymbol], list[Gamma]]]:
    """
    Return symbols with these names, and the functions that they leave over.

    A constant Gamma function comes free. So does the reflection of ``gamma(x)`` to
    ``1/gamma(1 - x)``, unless x is an integer on all the classes of the ``modulus``.
    """

    def kind(x: Argument, exponent: int) -> Key:
        x, exponent = (-x, -exponent) if x.slope < 0 else (x, exponent)
        return x.slope, x.direction(field), fractional_part(x.offset), exponent > 0

    def is_whole(x: Argument) -> bool:
        return not (x.rest or x.slope % modulus) and x.offset.is_integer()

    def preference(x: Argument) -> Key:
        """Which of ``y`` and ``x - y`` stands below in a binomial: an integer, if there is one."""
        is_integer = x.slope > 0 and not x.rest and x.offset.is_integer()
        return x.slope < 0, not is_integer, not (x.slope or x.rest), x.slope % modulus > 0, x.slope

    def proposals(sign: int) -> Iterator[tuple[str, tuple[Argument, ...]]]:
        above, below = (
            [x if e * s > 0 else -x + 1 for x, e in gammas if e * s > 0 or not is_whole(x)]
            for s in (sign, -sign)
        )
        for a, b in [*product(above, below), *((b + c - 1, b) for b, c in permutations(below, 2))]:
            yield "binomial", (a - 1, min(b - 1, a - b, key=preference))
            if b.rest and (size := a - b).slope > 0 and is_whole(size):
                yield "rising_factorial", (b, size - size.offset)
        yield from (("catalan", (b - 1,)) for b in below if is_whole(b))
        yield from (("gamma", (a,)) for a in above if a.slope < 0)

    given, joins = {kind(*gamma): gamma[0] for gamma in gammas}, {}
    supply = collect((kind(x, e), abs(e)) for x, e in gammas)
    for sign in (1, -1) if len(gammas) <= _MOST_JOINED else ():
        for name, arguments in dict.fromkeys(p for p in proposals(sign) if p[0] in names):
            own = (symbol := GammaSymbol(name, arguments, sign)).gammas()
            if not any(is_whole(x) for x, _ in own if x.slope <= 0):
                used = collect((kind(x, e), 1) for x, e in own if x.slope)
                if used and all(e <= supply.get(key, 0) for key, e in used.items()):
                    joins[name, sign, arguments[0].slope, *used] = symbol, used

    def chosen(options: list[Any], left: dict[Key, int]) -> Iterator[Any]:
        yield [], [(given[key], e if key[-1] else -e) for key, e in left.items()]
        for i, (symbol, used) in enumerate(options, 1):
            if times := min(left.get(key, 0) // e for key, e in used.items()):
                rest = collect((key, e - times * used.get(key, 0)) for key, e in left.items())
                for others, over in chosen(options[i:], rest):
                    yield [symbol._replace(exponent=symbol.exponent * times), *others], over

    return [
        *islice(
            chosen(sorted(joins.values(), key=lambda j: -sum(j[1].values())), supply),
            _MOST_SKELETONS,
        )
    ]


def single(gamma: Gamma, name: str, floored: bool = False) -> GammaSymbol:
    """Write one function as the symbol of this name, or as a factorial if that is plainer."""
    x, exponent = gamma
    if x[1:] == (1, 0) and (floored or name == "rising_factorial"):
        return GammaSymbol("factorial", (x - 1,), exponent, floored)
    steps = Argument(x.slope, QQ.zero())
    return GammaSymbol(
        name,
        (x - steps, steps) if name == "rising_factorial" else (x,),
        exponent,
        floored,
        x.offset,
    )


def leave_values(symbols: list[GammaSymbol]) -> bool:
    """Tell whether the :func:`cofactor` of these symbols has values of Gamma."""
    starts = (((fractional_part(x.offset), x.rest), e) for s in symbols for x, e in s.gammas())
    return any(map(any, collect(starts)))


def cofactor(
    term: SingleTerm, symbols: list[GammaSymbol], lag: Rational = 0
) -> tuple[SingleTerm, Iterator[Constant]] | None:
    """
    Divide a term by symbols at ``k + lag`` that have its kernel; ``None`` stands for a pole.

    The quotient is a term without linear factors, times values of Gamma, which are slow to find.
    """
    field, base, lines, values = term.ground.field, QQ.one(), [], []
    pending = [(x, -e) for symbol in symbols for x, e in symbol.gammas(lag)]
    for x, e in kernel_gammas(field, term.factors):
        if not 0 < x.offset <= 1:
            pending += [(x, e), (x._replace(slope=0), -e)]
    for x, e in pending:
        if x.slope < 0:
            start = x._replace(slope=0)
            pending += [(start, e), (-start + 1, e), (-x + 1, -e)]
            base *= QQ(-1) ** (x.slope * e)
            continue
        steps = int(x.offset.ceil()) - 1
        base *= QQ(x.slope) ** (x.slope * e)
        lines += [(x - i, e) for i in range(1, steps + 1)]
        lines += [(x - i, -e) for i in range(steps + 1, 1)]
        values.append((Argument(1, x.offset - steps, x.rest), e))
    if not all(any(x) for x, _ in lines):
        return None
    constants = (
        special.gamma(Constant(term.ground, x.start(field))) ** e
        for x, e in collect(values).items()
        if x[1:] != (1, 0)
    )
    polys = (
        (field.polynomial([x.start(field), field.scalar(x.slope)]), e)
        for x, e in collect(lines).items()
    )
    top, bottom = expand_factors(field, polys)
    rest = term._replace(
        ratio=Ratio(field.trivial, term.ratio.top * top, term.ratio.bottom * bottom),
        base=term.base * field.scalar(base),
        factors=[(poly, e) for poly, e in term.factors if poly.degree() > 1],
    )
    return rest, constants


def gamma_tree(argument: Node) -> Node:
    """Write ``gamma(x + 1)`` as a factorial, but leave ``gamma(x)`` and ``gamma(x + 3/2)``."""
    form = forms.multiples(argument)
    constant = form.pop(tree.ONE, 0)
    if constant >= 1 and any((constant * c.denominator()).is_integer() for c in form.values()):
        return tree.call("factorial", linear(argument, -1))
    return tree.call("gamma", argument)


def with_factorials(node: Node) -> Node:
    """Let Gamma functions take in their linear neighbours: ``b*gamma(b)`` is ``factorial(b)``."""
    if not tree.has_op(node, "gamma") or node.op == "add":
        return tree.mapped(with_factorials, node) if node.op == "add" else node
    scale, powers, names = tree.number_in(node), powers_of(node), {}
    for base, times in powers.items():
        if base.op == "gamma":
            argument = base.args[0]
            while True:
                multiple, parts = tree.split_number(argument)
                if powers.get(line := tree.mul(*parts), 0) * times < times * times:
                    break
                powers[line] -= times
                scale, argument = scale / multiple**times, linear(argument, 1)
            names[base] = gamma_tree(argument)
        elif base.op == "add":
            names[base] = with_factorials(base)
    return tree.mul(scale, product_of({names.get(base, base): e for base, e in powers.items()}))
