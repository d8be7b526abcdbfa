r"""
Products over a range, and sums over the roots of a polynomial.

A part of the factor that is periodic in the index is given each of its values in turn. The product
is then read on classes on which its length is fixed or linear. A short one is written out. If the
factor is free of the index, the quotient of two consecutive products has few factors, and is the
ratio of the term. If it is linear in its own variable, the product is a rising factorial::

    sage: from sage_hts import hts
    sage: hts("product(k + n, k, 1, n mod 3)")[:6]
    [1, 2, 12, 1, 5, 42]
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from math import prod

from sage.all import QQ

from sage_hts import limits
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.evaluation import polynomial_of
from sage_hts.constants.root_sums import generic, specialisations, spelled_out
from sage_hts.errors import UnsupportedInputError
from sage_hts.evaluation.conditions import among
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, total, undefined_from
from sage_hts.summation.infinite import endless
from sage_hts.summation.rewriting import replaced, term_at, unshadowed, with_body
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import by_class, integer_slopes, refine
from sage_hts.tails.gammas import anchored
from sage_hts.tails.reader import TailReader
from sage_hts.terms import descent, division
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel, factors_of
from sage_hts.terms.periodic import ALL, Class
from sage_hts.terms.ratio import Ratio

# Up to this many factors, a product is written out.
_FEW = 12
_CONDITIONS = frozenset("eq ne lt le and or not".split())


def product(reader: TailReader, node: Node, where: Class) -> Tail:
    node = unshadowed(node, reader.index)
    body, variable, low, high = node.args
    if endless.is_infinite(node):
        return endless.product_tail(reader, node, where)
    name, start = variable.args[0], tree.call("ceil", low)
    length = tree.call("max", 0, tree.add(tree.call("floor", high), tree.neg(start), 1))
    if periodic := _periodic_part(reader, body, name, where):
        return _by_value(reader, node, *periodic, where)

    def rule(part: Class, first: Formula, count: Formula) -> Tail:
        known = count.as_constant()
        size = None if known is None else known.integer()

        def multiplied(factors: Iterable[Node]) -> Tail:
            # Not as one tree, in which a zero would hide a factor that is undefined.
            return prod((reader.tail(f, part) for f in factors), start=Tail.constant(1))

        def written_out() -> Tail:
            limits.check("degree", size or 0, "the number of factors of a product")
            if (k := first.as_constant()) is not None and not reader.varies(body):
                with undefined_from(0):
                    values = [reader.value(body, {name: k + i}) for i in range(size or 0)]
                return Tail.constant(prod(values, start=ONE).shrunk())
            # As a function of the index, a fixed end could make a single zero one of a whole class.
            origin = start if k is None else k.tree()
            return multiplied(term_at(node, tree.add(origin, i)) for i in range(size or 0))

        def split() -> Tail:
            factors = tree.factors(body)
            varying = [f for f in factors if reader.varies(f)]
            products = [_as_factorials(f, name, start, length) for f in varying or factors]
            if varying:
                products.append(
                    with_body(node, tree.mul(*(f for f in factors if f not in varying)))
                )
            try:
                return multiplied(products)
            except UndefinedClass:
                if factors[1:] and any(map(tree.children, forms.leaves(body))):
                    raise Obstacle("a zero of one factor may hide a pole of another") from None
                raise

        if size is not None and size <= _FEW:
            return written_out()
        stepped = partial(_stepped, type(reader)(name, body), body, part, first, count)
        methods: list[Callable[[], Tail]] = [split] if reader.varies(body) else [stepped, split]
        return _first_that_works(methods if size is None else [*methods, written_out])

    return by_class(rule, where, [reader.closed(start, where), reader.closed(length, where)])


def _first_that_works(methods: list[Callable[[], Tail]]) -> Tail:
    obstacles = []
    for method in methods:
        try:
            return method()
        except UndefinedClass:
            raise
        except Obstacle as obstacle:
            obstacles.append(obstacle)
    raise obstacles[0]


def _periodic_part(
    reader: TailReader, node: Node, name: str, where: Class
) -> tuple[Node, Tail] | None:
    """Return a largest part that has the index but not ``name``, and ends up periodic."""
    if not reader.varies(node):
        return None
    if name not in tree.free_symbols(node):
        with suppress(Obstacle):
            value = tree.call("iverson", node) if node.op in _CONDITIONS else node
            if (tail := reader.closed(value, where)).closed.is_periodic():
                return node, tail
    inner = () if node.op in tree.BINDERS else tree.children(node)
    return next(filter(None, (_periodic_part(reader, x, name, where) for x in inner)), None)


def _by_value(reader: TailReader, node: Node, part: Node, periodic: Tail, where: Class) -> Tail:
    """Return a product with each value of a periodic part in its place."""
    formula, masks = periodic.closed, dict[Node, list[Formula]]()
    for mask, coefficients in division.pieces(formula):
        value = sum((Constant(formula.ground, r.top[0]) for r in coefficients.values()), ZERO)
        masks.setdefault(value.shrunk().tree(), []).append(mask)
    groups = []
    for fixed, parts in masks.items():
        new = tree.call("eq", fixed, 1) if part.op in _CONDITIONS else fixed
        if new == tree.ZERO and reader.can_hide(part):
            new = tree.call("iverson", tree.call("not", tree.TRUE))
        other = with_body(node, replaced(node.args[0], part, new))
        groups.append(among(reader, periodic.with_formula(Formula.total(parts)), other, where))
    return total(groups)


def _stepped(inner: TailReader, body: Node, where: Class, low: Formula, length: Formula) -> Tail:
    """Return the product, from ``c*k + d`` to ``a*k + b``, of a factor that is free of k."""
    one = Formula.constant(1)
    ends = integer_slopes(low, low + length - one)
    (c, d), (a, b) = ((slope, int(x.rational())) for slope, x in ends)
    if c < 0:
        raise Obstacle("its range runs towards negative indices")

    def past(edge: int, size: int) -> int:
        """Return the k from which the moving ends are past the edge, with ``size`` factors."""
        bounds = ((a, b - edge), (c, d - edge), (a - c, b - d + 1 - size))
        return max([0, *(-(x // slope) for slope, x in bounds if slope)])

    try:
        tail = inner.closed(body, ALL)
    except UndefinedClass as undefined:
        if a == c:
            raise Obstacle("some of its factors are undefined") from None
        # A range that grows comes to hold a late member of every class.
        size, reach = undefined.where[0], inner.reach(undefined)
        if reach is None:
            raise UndefinedClass(where) from None
        first = past(reach.safe_from + size, size)
        raise UndefinedClass(where, first=0).after(where, first) from None
    factor = tail.closed
    refine(*(QQ((slope, factor.period())).denominator() for slope in (a, c)))
    limits.check("degree", a, "the degree")
    first = past(max([tail.safe_from, *(k + 1 for k in division.zeros(factor))]), 1)
    gained = prod((factor.section(a, b + 1 + i) for i in range(a)), start=one)
    lost = prod((factor.section(c, d + i) for i in range(c)), start=one)
    top, bottom = gained.as_ratio(), lost.to(gained.ground).as_ratio()
    if top is None or (top or a == c) and not bottom:
        raise Obstacle("its factors are not rational functions on each residue class")
    first += not top  # one more step takes in a factor that is 0
    sample = tree.call("product", body, inner.index, c * first + d, a * first + b)
    with undefined_from(first):  # only a fixed end can hold an undefined factor, and it keeps it
        value = inner.value(sample, {})
    if not top or not bottom:
        return Tail(Formula.constant(0), first)
    ratio, ground = top * ~bottom, gained.ground
    factors = factors_of(ground.field, ratio.top, ratio.bottom)
    return anchored(Formula.term(ground, ratio.top.leading_coefficient(), factors), first, value)


def _as_factorials(body: Node, name: str, low: Node, length: Node) -> Node:
    """Write a product whose factors are linear in its own variable with rising factorials."""
    if name not in tree.free_symbols(body):
        return tree.power(body, length)
    if body.op == "mul":
        return tree.mul(*(_as_factorials(f, name, low, length) for f in body.args))
    if forms.whole_exponent(body) is not None:
        return tree.power(_as_factorials(body.args[0], name, low, length), body.args[1])
    if (parts := forms.affine(body, name)) is None:
        raise Obstacle("its factors depend on the index and are not linear")
    rule = "cases(eq(a, 0), b^m, true, a^m*rising_factorial(k + b/a, m))"
    return tree.substitute(function.formula(rule), dict(zip("abkm", (*parts, low, length))))


def root_sum(reader: TailReader, node: Node, where: Class) -> Tail:
    if node.args[1].args[0] == reader.index or reader.varies(node.args[2]):
        raise Obstacle("the polynomial depends on the index")
    try:
        body, variable, poly = generic(node).args
        summand = reader.closed(body, where)
        return Tail(*traced(summand.closed, variable.args[0], poly)).narrowed(summand)
    except (Obstacle, UnsupportedInputError):
        return reader.tail(spelled_out(node), where)


def traced(formula: Formula, name: str, poly: Node) -> tuple[Formula, int]:
    """Sum a formula over the roots ``name`` of a polynomial; give an index past its poles too."""
    formula = descent.smallest_formula(formula)
    if any(block.kernel.field.degree > 1 for block in formula.blocks):
        raise Obstacle("its terms have algebraic constants of their own")
    ground, maps = specialisations(formula.ground, name, *polynomial_of(poly, name))
    summands, first = [], 0
    try:
        for field, at, times in maps:
            for block, terms in formula.blocks.items():
                kernel = block.kernel.mapped(field, at)
                kernel, factor = Kernel.of_ratio(field, kernel.constant, kernel.factors)
                if not kernel.constant or not factor.value(0):
                    raise UndefinedError("a term vanishes")
                factor = block.in_n(factor.scaled(field.scalar(times) / factor.value(0)))
                moved = {}
                for part, ratio in terms.items():
                    bottom = field.mapped(at, ratio.bottom)
                    first = max([first, *(k + 1 for k in field.integer_roots(bottom))])
                    moved[part] = (
                        Ratio.fraction(field, field.mapped(at, ratio.top), bottom) * factor
                    )
                summands.append((block._replace(kernel=kernel), moved))
    except UndefinedError:
        raise Obstacle("its terms degenerate at one of the roots") from None
    return Formula.of(ground, summands), first
