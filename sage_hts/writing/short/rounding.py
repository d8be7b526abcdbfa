r"""
Floors, remainders and greatest common divisors, for the periodic part of a formula.

An integer that differs from a smooth function by a periodic part of width below 1 is the floor of
that function plus a constant. A wider periodic part is a sum of sawteeth: the difference of
``floor((n - j)/m)`` is the indicator of the class j modulo m, so the shortest sum of indicators for
the differences gives a short sum of floors.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = a(n-2) + a(n-3) - a(n-5) + 1", [1, 1, 2, 3, 4])
    round((n + 3)^2/12)
    sage: closed_form("a(n) = a(n-5)", [0, 1, 2, 3, 4])
    mod(n, 5)
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice, permutations
from typing import NamedTuple

from sage.all import QQ, ZZ, gcd

from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.rounding import periodic_formula
from sage_hts.terms import periodic
from sage_hts.terms.formula import Formula, plain_block
from sage_hts.writing.cost import cost
from sage_hts.writing.layout import (
    floor_of,
    line,
    power,
    product,
    total,
)
from sage_hts.writing.normal.waves import part_of
from sage_hts.writing.short.rational import polynomial
from sage_hts.writing.short.search import Search, is_geometric
from sage_hts.writing.short.splitting import blocks_of, is_pair, moduli_in

_LONGEST_PERIOD = 2600
_INNER_PERIOD = 4
_MOST_FLOORS = 4
_HALF = QQ((1, 2))
_ROUNDINGS: dict[str, Callable[[Rational], Rational]] = {
    "floor": lambda x: x.floor(),
    "ceil": lambda x: x.ceil(),
    "round": lambda x: (x + _HALF).floor(),
}


class _Parts(NamedTuple):
    """A formula as ``others + mean(n) + deviations[n % period](n)``."""

    others: Formula
    mean: Polynomial
    deviations: list[Polynomial]


def _parts(formula: Formula) -> _Parts | None:
    block = plain_block(RATIONAL_GROUND)
    terms = formula.blocks.get(block, {}) if formula.ground is RATIONAL_GROUND else {}
    period = periodic.period(terms)
    if not 1 < period <= _LONGEST_PERIOD or any(r.bottom.degree() for r in terms.values()):
        return None
    mean = sum(ratio.top / modulus for (modulus, _), ratio in terms.items())
    deviations = [-mean] * period
    for (modulus, residue), ratio in terms.items():
        deviations[residue::modulus] = [p + ratio.top for p in deviations[residue::modulus]]
    others = {b: t for b, t in formula.blocks.items() if b != block}
    return _Parts(Formula(RATIONAL_GROUND, others), mean, deviations)


def rounded(search: Search, formula: Formula) -> Iterator[Node]:
    """Yield one floor, ceiling or rounding, with a factor and a summand outside it if need be."""
    parts = _parts(formula)
    if parts is None or len(parts.others.blocks) > 2 or parts.others.period() > 1:
        return
    if not is_geometric(parts.others) or not parts.others and parts.mean.degree() < 1:
        return
    if len(parts.deviations) == 2 and any(map(is_pair, parts.others.blocks)):
        return  # the alternating part belongs to a product of Fibonacci numbers
    for whole in (part_of(formula, [block]) for block in blocks_of(parts.others)):
        # Integers stay outside, as in 2^n + floor(n/3).
        if all(value in ZZ for value in _late_values(search, whole)):
            yield total(search.best(whole), search.best(formula - whole))
            break
    offsets = [p[0] for p in parts.deviations]
    # What is periodic in the higher coefficients stays inside, if it has a shorter period.
    smooth = formula - periodic_formula(offsets) - Formula.rational(RATIONAL_GROUND, parts.mean)
    if smooth.period() > min(len(offsets) - 1, _INNER_PERIOD):
        return
    values = _late_values(search, formula)
    step, low, high = gcd([value - values[0] for value in values]), min(offsets), max(offsets)
    for scale in dict.fromkeys((QQ.one(), step)):
        if high - low < scale and step / scale in ZZ:
            outside = values[0] - scale * (values[0] / scale).floor()
            mean = (parts.mean - outside) / scale
            ends = mean[0] + low / scale, mean[0] + high / scale
            for node in _roundings(search, smooth.scaled(1 / scale), mean - mean[0], *ends):
                yield total(product(scale, node), outside)


def _late_values(search: Search, formula: Formula) -> list[Rational]:
    return [*islice(formula.values(max(search.first, formula.defined_from()) + 8), 40)]


def _rounding(name: str, node: Node) -> Node:
    """Write ``ceil(-n^2/5)`` as ``-floor(n^2/5)``."""
    if name == "round" or tree.number_in(node) > 0:
        return tree.call(name, node)
    return product(-1, tree.call("ceil" if name == "floor" else "floor", product(-1, node)))


def _roundings(
    search: Search, others: Formula, poly: Polynomial, low: Rational, high: Rational
) -> Iterator[Node]:
    """Write the integers that exceed ``others + poly`` by between ``low`` and ``high``."""
    smooth = search.best(others + Formula.rational(RATIONAL_GROUND, poly))
    if tree.has_op(smooth, "arctan"):
        return  # its terms are rational only by relations that a reader would not see
    # The constants that let a polynomial factor.
    special = [] if others or poly.degree() < 2 else [-poly(root) for root in range(-6, 7)]
    tests = {
        "floor": (high, lambda c: high <= c < low + 1),
        "ceil": (low, lambda c: high - 1 < c <= low),
        "round": (high - _HALF, lambda c: high - _HALF < c < low + _HALF),
    }
    for name, (edge, fits) in tests.items():
        for whole in filter(fits, (edge.floor(), edge.ceil())):
            yield total(_rounding(name, smooth), whole)
        for c in islice(filter(fits, dict.fromkeys(special)), 2):
            yield tree.call(name, polynomial(poly + c, search.n))
    yield tree.call("floor", total(smooth, high))


def sawteeth(search: Search, formula: Formula) -> Iterator[Node]:
    """Take the highest periodic coefficient off, as a remainder or as floors."""
    parts = _parts(formula)
    if parts is None or parts.others:
        return
    top = max(parts.deviations, key=lambda p: p.degree()).monic()
    values = [p[top.degree()] for p in parts.deviations]
    proportional = all(p == top * value for p, value in zip(parts.deviations, values))
    if not proportional:
        if top.degree() > 1 and len(parts.deviations) > 2:
            return
        top = top.parent().gen() ** top.degree()
    values, n, weight = _one_period(values), search.n, polynomial(top, search.n)
    period = len(values)
    growing = parts.mean.degree() > top.degree()
    # Averaging over the classes of a divisor leaves the sawteeth whose periods divide it.
    for size in moduli_in(period):
        means = _one_period([sum(values[j::size]) * size / period for j in range(size)])
        teeth = []
        for scale, slope, shift, modulus in sorted(_remainders(means), key=lambda r: r[1:]):
            if growing:
                teeth.append(product(-scale * modulus, weight, floor_of(slope, shift, modulus, n)))
            if not growing or not top.degree():
                teeth.append(
                    product(scale, weight, tree.call("mod", line(slope, shift, n), modulus))
                )
        # Only the last sawtooth is worth trying in all its forms.
        last = size == len(parts.deviations) and proportional
        yield from (search.with_summand(formula, tooth) for tooth in teeth[: 4 if last else 1])
        if teeth:
            break
    steps = {(period, j): values[j] - values[j - 1] for j in range(period)}
    jumps = periodic.canonical({where: step for where, step in steps.items() if step})
    jumps = {where: jumps[where] for where in sorted(jumps) if where != periodic.ALL}
    if 1 < len(jumps) <= (2 if top.degree() else _MOST_FLOORS) and growing:
        floors = (product(c, floor_of(1, -j % m, m, n)) for (m, j), c in jumps.items())
        yield search.with_summand(formula, product(weight, total(*floors)))


def leading_floors(search: Search, formula: Formula) -> Iterator[Node]:
    """Take off the highest power of n inside a floor, if that leaves a shorter period."""
    parts = _parts(formula)
    if parts is None or parts.others or (degree := parts.mean.degree()) < 2:
        return
    period, leading = len(parts.deviations), parts.mean[degree]
    if any(p.degree() == degree for p in parts.deviations):
        return
    options = []
    for weight, name, inner in _rounded_multiples(leading, period):
        rounding, size = _ROUNDINGS[name], int(inner.denominator())
        errors = [weight * (rounding(x) - x) for x in (inner * j**degree for j in range(size))]
        left = _one_period([p - errors[j % size] for j, p in enumerate(parts.deviations)])
        if len(left) < period:
            node = tree.call(name, product(inner, power(search.n, degree)))
            options.append((len(left), product(weight, node)))
    for _, node in sorted(options, key=lambda pair: (pair[0], cost(pair[1])))[:2]:
        yield search.with_summand(formula, node)


def _rounded_multiples(slope: Rational, period: int) -> Iterator[tuple[int, str, Rational]]:
    """Yield w, f and c such that ``w*f(c*x)`` may give the slope, or a partial fraction of it."""
    top, bottom = abs(slope.numerator()), slope.denominator()
    for size in (d for d in bottom.divisors()[1:] if d.gcd(bottom // d) == 1 and not period % d):
        share = top if size == bottom else top * (bottom // size).inverse_mod(size) % size
        for whole in dict.fromkeys((share, share - size) if size < bottom else (share,)):
            for weight in dict.fromkeys((whole.sign(), whole)):
                for name in _ROUNDINGS:
                    yield int(weight * slope.sign()), name, whole / weight / size


def _one_period(values: list[Rational]) -> list[Rational]:
    return next(values[:d] for d in ZZ(len(values)).divisors() if values[d:] == values[:-d])


def _remainders(values: list[Rational]) -> Iterator[tuple[Rational, int, int, int]]:
    """Yield s, a, c and m such that the values are ``s*mod(a*n + c, m)`` plus a constant."""
    period = len(values)
    for origin, end in permutations((min(values), max(values))) if period > 1 else ():
        scale = (end - origin) / (period - 1)
        intercept, second = (int((value - origin) / scale) for value in values[:2])
        slope = (second - intercept) % period
        if values == [origin + scale * ((slope * j + intercept) % period) for j in range(period)]:
            yield scale, slope, intercept, period


def residues(search: Search, formula: Formula) -> Iterator[Node]:
    """Yield greatest common divisors with the period, and powers modulo a number."""
    parts = _parts(formula)
    if parts is None or parts.others or len(parts.deviations) == 2:
        return
    if any(p.degree() > 0 for p in parts.deviations):
        return
    values, n = [(parts.mean + p)[0] for p in parts.deviations], search.n
    period = len(values)
    for peak in dict.fromkeys(values.index(extreme(values)) for extreme in (max, min)):
        for exponent in (1, -1):
            model = [ZZ(j - peak).gcd(period) ** exponent for j in range(period)]
            scale = (values[peak] - values[peak - 1]) / (model[peak] - model[peak - 1])
            if len({value - scale * x for value, x in zip(values, model)}) == 1:
                divisor = tree.call("gcd", line(1, -peak % period, n), period)
                yield search.with_summand(formula, product(scale, power(divisor, exponent)))
    if formula.is_periodic():
        if len(set(values)) == 2 and (middle := sum(set(values)) / 2):
            yield search.with_summand(formula, tree.number(middle))  # which leaves a sign
        if all(value in ZZ and value >= 0 for value in values):
            yield from sorted(_powers_modulo([*map(int, values)], n), key=cost)[:1]


def _powers_modulo(values: list[int], n: Node) -> Iterator[Node]:
    period = len(values)
    for modulus in (period, 2 * period):
        for exponent in range(1, 7):
            if all(pow(j, exponent, modulus) == value for j, value in enumerate(values)):
                yield tree.call("mod", tree.power(n, exponent), modulus)
    if values[0] == 1 and (base := values[1]) > 1:
        # The modulus divides every one of these.
        multiple = gcd([a * base - b for a, b in zip(values, [*values[1:], 1])])
        for modulus in range(max(values) + 1, min(multiple, 3 * max(values)) + 1):
            if multiple % modulus == 0:
                yield tree.call("mod", tree.power(base, n), modulus)
