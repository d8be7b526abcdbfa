r"""
Lines, powers, products and sums, laid out to be small.

Only the laws of arithmetic are used here, so no value changes.

EXAMPLES::

    sage: from sage_hts.writing.layout import product, total
    sage: from sage_hts.syntax import tree
    sage: from sage_hts.syntax.text import to_text
    sage: growth = tree.power(10, tree.symbol("n"))
    sage: to_text(total(product(10/9, growth), -1/9))
    '(10^(n + 1) - 1)/9'
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from math import lcm

from sage.all import QQ, ZZ

from sage_hts.aliases import Rational
from sage_hts.constants.trees.elements import exponential
from sage_hts.constants.trees.polynomials import content
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node, is_negative
from sage_hts.terms.periodic import collect
from sage_hts.writing.cost import (
    Powers,
    base_and_exponent,
    cheapest,
    powers_of,
    shared_powers,
)

Multiples = dict[Node, Rational]  # a sum; its constant term is the multiple of ``tree.ONE``


def has_sums(node: Node) -> bool:
    """Tell whether a formula has a sum, or a function that stands for one."""
    return tree.has_op(node, "sum", "harmonic_number", "subfactorial")


def _multiples(terms: Iterable[Node], expand: bool = True) -> Multiples:
    """Collect equal terms; ``expand`` multiplies out the multiples of sums."""
    pairs = []
    for coefficient, factors in map(tree.split_number, terms):
        part = tree.mul(*factors)
        inner = _multiples(part.args) if expand and part.op == "add" else {part: 1}
        pairs += [(node, coefficient * c) for node, c in inner.items()]
    return collect(pairs)


def positive_first(terms: Sequence[Node]) -> Node:
    """Add, with the first term that has no minus sign in front."""
    lead = next((i for i, term in enumerate(terms) if not is_negative(term)), 0)
    return tree.add(*terms[lead : lead + 1], *terms[:lead], *terms[lead + 1 :])


def _divisor(term: Node) -> int:
    """Return d for a multiple of ``floor(x/d)``, and 0 for any other term."""
    op, args = tree.mul(*tree.split_number(term)[1])
    return tree.number_in(args[0]).denominator() if op in ("floor", "ceil") else 0


def _in_order(terms: Iterable[Node]) -> Node:
    """Add, with a positive term in front, the steepest floor first, and a number last."""
    terms = sorted(terms, key=lambda term: term.op == "number")
    floors = iter(sorted(filter(_divisor, terms), key=_divisor))
    return positive_first([next(floors) if _divisor(term) else term for term in terms])


def _negated(node: Node) -> Node:
    return _in_order(tree.scaled(-1, term) for term in node.args)


def linear(*parts: Node | Rational) -> Node:
    """Add the parts of an argument or an exponent, as ``(a*n + b)/d`` if they share a d."""
    return _linear(tree.add(*parts))


@lru_cache(maxsize=4096)
def _linear(node: Node) -> Node:
    form = _multiples(tree.terms(node))
    denominators = {c.denominator() for part, c in form.items() if part != tree.ONE}
    scale = lcm(*(c.denominator() for c in form.values()))
    scale = scale if denominators == {scale} else 1
    whole = _in_order(tree.scaled(c * scale, part) for part, c in form.items())
    return tree.mul(QQ((1, scale)), whole)


def line(slope: Rational, intercept: Rational, variable: Node | str) -> Node:
    return linear(tree.mul(slope, variable), intercept)


def floor_of(slope: int, intercept: int, divisor: int, variable: Node | str) -> Node:
    """Write ``floor((slope*variable + intercept)/divisor)``."""
    if divisor == 1:
        return line(slope, intercept, variable)
    name, intercept = ("ceil", 0) if intercept == divisor - 1 else ("floor", intercept)
    return tree.call(name, tree.mul(QQ((1, divisor)), line(slope, intercept, variable)))


def substituted(node: Node, name: str, value: Node) -> Node:
    return tidied(tree.substitute(node, {name: value}))


def product_of(powers: Powers) -> Node:
    return tree.mul(*(tree.power(base, e) for base, e in powers.items() if e))


def power(node: Node, exponent: int) -> Node:
    """Return an integer power, factor by factor."""
    powers = {base: e * exponent for base, e in powers_of(node).items()}
    return tree.mul(tree.number_in(node) ** exponent, product_of(powers))


def _split_power(factor: Node) -> tuple[Node, Node]:
    """Return a base and any exponent."""
    base, times = base_and_exponent(factor)
    if base.op == "pow":
        return base.args[0], tree.scaled(times, base.args[1])
    return base, tree.number(times)


def _power(base: Node, exponent: Node) -> Node:
    """Write a power, below the line if its exponent falls; but leave ``(1 - x)^(6 - n)``."""
    if base == tree.ONE or exponent == tree.ZERO:
        return tree.ONE
    form = _multiples([exponent])
    constant = form.pop(tree.ONE, 0)
    if form and max(form.values()) < 0 and (constant <= 0 or base.op != "add"):
        return tree.power(tree.power(base, linear(tree.neg(exponent))), -1)
    return tree.power(base, exponent)


def geometric(base: Node, k: Node, beside: Collection[Node] = ()) -> Node:
    """
    Write ``base^k`` for a k with integer values, so that `(x^t y)^k = x^{tk} y^k`.

    A factor of the base is taken out if a power of it stands ``beside``.
    """
    if base.op in ("add", "symbol") or (base.op == "number" and base.args[0].is_integer()):
        return base if base == tree.ONE else tree.power(base, k)
    number, factors = tree.split_number(base)
    bases, kept, apart = {_split_power(factor)[0] for factor in beside}, [], []
    for inner, times in map(_split_power, factors):
        if number < 0 and times in (tree.ONE, tree.MINUS_ONE) and _is_difference(inner):
            number, inner = -number, _negated(inner)
        exponent = tree.scaled(1, tree.mul(times, k))
        is_beside = inner in bases or (inner.op == "add" and _negated(inner) in bases)
        is_alone = len(factors) == 1 and (number == 1 or (number == -1 and is_negative(times)))
        if inner.op in ("exp", "e"):
            apart.append(exponential(tree.scaled(1, tree.mul(*inner.args, exponent))))
        elif is_alone or (is_beside and inner.op not in ("number", "I")):
            apart.append(_power(inner, linear(exponent)))
        else:
            kept.append(tree.power(inner, times))
    if kept:
        return tree.mul(tree.power(tree.mul(number, *kept), k), *apart)
    if abs(number.numerator()) == 1:
        below = _power(tree.number(number.denominator()), linear(tree.neg(k)))
        return tree.mul(_power(tree.number(number.sign()), k), below, *apart)
    return tree.mul(tree.power(number, k), *apart)


def _is_difference(node: Node) -> bool:
    is_pair = node.op == "add" and len(node.args) == 2
    return (
        is_pair and [*map(is_negative, node.args)] == [False, True] and not tree.has_op(node, "I")
    )


def multiplied(*parts: Node | Rational) -> Node:
    """Multiply. Powers of one base are joined, and that of a number takes in what it can."""
    number, factors = tree.split_number(tree.mul(*parts))
    by_base: dict[Node, list[tuple[Node, Node]]] = {}
    for factor in reversed(factors):
        base, exponent = _split_power(factor)
        times = (
            _is_difference(base) and any(b.op == "add" for b in by_base) and forms.integer(exponent)
        )
        if times and _negated(base) in by_base:
            number, factor = number * QQ(-1) ** times, tree.power(base := _negated(base), times)
        by_base.setdefault(base, []).append((factor, exponent))
    joined = []
    for base, powers in by_base.items():
        exponents = [exponent for _, exponent in powers]
        if base.op == "number" and any(exponent.op != "number" for exponent in exponents):
            steps = _steps_taken_in(number, base.args[0], _multiples(exponents).get(tree.ONE, 0))
            number /= base.args[0] ** steps
            exponents += [tree.number(steps)] * bool(steps)
        is_changed = exponents[1:] or base == tree.ONE
        joined.append(_power(base, linear(*exponents)) if is_changed else powers[0][0])
    # A sign stands first.
    joined.sort(key=lambda f: f.op == "pow" and f.args[0] == tree.MINUS_ONE)
    return tree.mul(number, *reversed(joined)) if number else tree.ZERO


def _steps_taken_in(number: Rational, base: Rational, constant: Rational) -> int:
    """Return the power of the base that moves from the number to an exponent with this constant."""
    if base.height() < 2 or not number:
        return 0

    def times(x: Rational) -> int:
        sides = (x.numerator(), base.numerator()), (x.denominator(), base.denominator())
        return min(a.valuation(abs(b)) for a, b in sides if abs(b) > 1)

    def words(steps: int) -> float:
        rest = number / base**steps
        sides = abs(int(rest.numerator())), int(rest.denominator())
        signs = (rest.sign() < 0) / 2 + (steps != back)
        return signs + sum((side > 1) + side.bit_length() // 21 for side in sides)

    steps, back = int(times(number) - times(~number)), -float(constant)
    options = dict.fromkeys((steps, 0, int(back) if back in range(-8, 9) else 0))
    return min(options, key=words) if len(options) > 1 else 0


@lru_cache(maxsize=1024)
def _rank(factor: Node) -> int:
    """Order a product: a sign, constants, polynomials, other sums, powers, functions."""
    base = base_and_exponent(factor)[0]
    if base.op == "pow" and base.args[0] == tree.MINUS_ONE:
        return 0
    if not tree.free_symbols(base):
        return 1
    if has_sums(base):
        return 8
    if forms.is_rational(base):
        return 2 + (base.op == "add")
    return {"add": 4, "pow": 5, "exp": 5, "cos": 7, "sin": 7}.get(base.op, 6)


def product(*parts: Node | Rational) -> Node:
    """Multiply, and put the factors in the usual order and form."""
    node = tree.mul(*parts)
    if len(tree.split_number(node)[1]) > 1:
        node = tree.mul(*map(_primitive, node.args))
    number, factors = tree.split_number(multiplied(node))
    ordered = sorted(factors, key=_rank)
    for i, (op, args) in enumerate(ordered):
        if op == "pow" and args[1] == tree.HALF and (radicand := forms.integer(args[0]) or 0) > 1:
            if number.denominator() % radicand == 0:
                # sqrt(5)/5 is 1/sqrt(5).
                number, ordered[i] = number * radicand, tree.power(ordered[i], -1)
        elif number < 0:
            base, times = base_and_exponent(ordered[i])
            is_short = len(base.args) == 2 or number == -len(ordered)
            # -(a - b) is b - a; below the line, only if it stands alone.
            if (
                base.op == "add"
                and is_short
                and times in (1, -(len(ordered) == 1))
                and any(map(is_negative, base.args))
            ):
                number, ordered[i] = -number, tree.power(_negated(base), times)
    return tree.mul(number, *ordered)


def without_content(node: Node) -> tuple[Rational, Node]:
    """Return the common factor of the numbers in a sum, with the first sign, and the rest."""
    numbers = [*map(tree.number_in, tree.terms(node))]
    common = content(numbers) * numbers[0].sign()
    return common, tree.add(*(tree.scaled(1 / common, term) for term in tree.terms(node)))


def _primitive(factor: Node) -> Node:
    """Take the content out of a power of a sum of rational functions."""
    base, exponent = base_and_exponent(factor)
    if base.op != "add" or not forms.is_rational(base):
        return factor
    return power(tree.mul(*without_content(base)), exponent)


def total(*parts: Node | Rational) -> Node:
    """Add, and put in front what the terms have in common if that is shorter."""
    return _total(tree.terms(tree.add(*parts)))


@lru_cache(maxsize=1024)
def _total(terms: tuple[Node, ...]) -> Node:
    kept, expanded = _multiples(terms, False), _multiples(terms)
    variants = [kept] + [expanded] * (expanded != kept)
    return cheapest(node for variant in variants for node in _layouts(variant))


def _layouts(terms: Multiples) -> Iterator[Node]:
    if len(terms) < 2:
        yield tree.add(*(product(c, part) for part, c in terms.items()))
        return
    shared = product_of(shared_powers([*map(powers_of, terms)]))
    common = content([*terms.values()]) * max(terms.values()).sign()
    for front in dict.fromkeys((tree.ONE, shared)):
        for scale in dict.fromkeys((common, common / abs(common.numerator()), QQ.one())):
            inner = [product(c / scale, part, power(front, -1)) for part, c in terms.items()]
            yield product(scale, front, _in_order(inner) if front == tree.ONE else total(*inner))


def tidied(node: Node) -> Node:
    """Lay out all the sums and products of a tree anew."""
    if not tree.children(node) or node.op == "root_of":
        return node
    args = [*map(tidied, node.args)]
    if node.op in ("add", "mul"):
        return (total if node.op == "add" else product)(*args)
    if (times := forms.whole_exponent(node)) is not None:
        return power(args[0], times)
    if (node.op, args[0]) in (("sum", tree.ZERO), ("pow", tree.ONE)):
        return args[0]
    return tree.call(
        node.op, *(linear(a) if forms.line(a, *tree.free_symbols(a)) else a for a in args)
    )


def constant_apart(node: Node, name: str) -> tuple[Node, Node]:
    """Take the constant factor out of a product, also from a bracket or an exponent."""
    op, args = node
    if name not in tree.free_symbols(node):
        return node, tree.ONE
    if op == "mul":
        fronts, rests = zip(*(constant_apart(part, name) for part in args))
        return tree.mul(*fronts), tree.mul(*rests)
    if op == "add":
        unit, rest = without_content(positive_first(args))
        return tree.number(unit), rest
    if op == "root_sum":
        number, factors = tree.split_number(args[0])
        return tree.number(number), tree.call(op, tree.mul(*factors), *args[1:])
    if times := forms.whole_exponent(node):
        front, rest = constant_apart(args[0], name)
        return power(front, times), power(rest, times)
    if op == "pow" and (line := forms.line(args[1], name)) and line[1].is_integer():
        if args[0].op != "add" or tree.free_symbols(args[0]):
            return power(args[0], line[1]), tree.power(args[0], linear(args[1], -line[1]))
    return tree.ONE, node


def without_runs(
    roots: dict[Rational, int], slope: Rational, shortest: int
) -> list[tuple[Rational, int]]:
    """Take each long run of factors ``slope*x + c``, ..., ``slope*x + c + d - 1``; list c and d."""
    runs = []
    for root in sorted((x for x in roots if x * slope in ZZ), reverse=True):
        while True:
            run: list[Rational] = []
            while roots.get(x := root - len(run) / QQ(slope)):
                run.append(x)
            if len(run) < shortest:
                break
            roots.update({x: roots[x] - 1 for x in run})
            runs.append((-root * slope, len(run)))
    return runs
