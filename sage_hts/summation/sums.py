r"""
Sums over a range: the choice of a method.

A summand that is free of the index is summed indefinitely. A hypergeometric term in both variables
gets a recurrence by creative telescoping (Zeilberger, 1990).

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum(k*binomial(n, k), k, 0, n)")
    n*2^(n - 1)
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sage_hts import limits
from sage_hts.errors import HTSError, LimitExceededError
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, total
from sage_hts.summation import cones, indefinite, outcome, rewriting, waves
from sage_hts.summation.convolutions import convolution
from sage_hts.summation.definite import PieceSum
from sage_hts.summation.infinite import endless
from sage_hts.summation.infinite.endless import direction, is_infinite
from sage_hts.summation.outcome import Part, SumEquation
from sage_hts.summation.rewriting import with_body, with_bounds
from sage_hts.summation.summand import Piece, pieces
from sage_hts.summation.term import ProperTerm
from sage_hts.summation.weighted import WeightedSum
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import by_class, refine
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class

# Up to this many terms, writing a sum out is the quickest way.
_FEW, _SEVERAL = 30, 100
_SAMPLES = 6
_Method = Callable[[list[Piece], Class], list[SumEquation]]


def summed(reader: TailReader, node: Node, where: Class) -> Tail:
    """Return the tail of a sum."""
    node = endless.within_support(rewriting.unshadowed(node, reader.index), reader.index)
    body, variable, low, high = node.args
    if tree.free_symbols(low, high) - {reader.index}:
        raise Obstacle("a bound has a parameter")
    if direction(low) > 0 or direction(high) < 0:
        return Tail.constant(0)
    if is_infinite(node):
        return endless.tail(reader, node, where, _definite)
    start = tree.call("ceil", low)
    span = reader.closed(tree.sub(tree.call("floor", high), start), where)
    length = span.as_constant()
    by_classes = partial(by_class, lambda part, _: summed(reader, node, part), where)
    if length is None and span.closed.is_periodic():
        return by_classes([span])
    size = None if length is None else (length.integer() or 0) + 1

    def written_out() -> Tail:
        limits.check("summands", size or 0, "the number of terms of a sum")
        origin = reader.closed(start, where)
        k, places = origin.as_constant(), range(size or 0)
        if k is None and origin.closed.is_periodic():
            return by_classes([origin])
        if k is not None and not reader.varies(body):
            # As a function of the index, a fixed end could make a single zero one of a whole class.
            fixed = with_bounds(node, k.tree(), (k + (len(places) - 1)).tree())
            return reader.tail(fixed, where).narrowed(span, origin)
        terms = (_term(reader, body, variable.args[0], tree.add(start, i), where) for i in places)
        return total(terms).narrowed(span)

    few = _SEVERAL if _is_polynomial_at_integers(reader, body) else _FEW
    if size is not None and (size <= few or not reader.varies(body)):
        return written_out()
    if not reader.varies(body):
        return indefinite.indefinite_sum(reader, node, where)
    try:
        return _definite(reader, node, where)
    except UndefinedClass:
        raise
    except Obstacle:
        if size is not None:
            return written_out()
        products = rewriting.separated(body, reader.index, variable.args[0])
        if products is None:
            if weighted_sum := _weighted(reader, node, where):
                return weighted_sum
            raise
    sums = (reader.tail(tree.mul(f, with_body(node, g)), where) for g, f in products.items())
    # A sum that cancels to 0 must not hide an undefined factor, as an empty one does.
    count = with_body(node, tree.ONE)
    factors = [reader.tail(tree.mul(count, f), where) for f in products.values()]
    return total(sums).narrowed(*factors)


def _is_polynomial_at_integers(reader: TailReader, body: Node) -> bool:
    """Tell whether each term is a polynomial in the index; no early terms then need summing."""
    leaves = filter(reader.varies, forms.leaves(body, inverses=False))
    return all(
        x.op == "symbol" or x.op == "binomial" and not reader.varies(x.args[1]) for x in leaves
    )


def _weighted(reader: TailReader, node: Node, where: Class) -> Tail | None:
    """Return the tail of a sum with factors in k, or in n - k, that have only recurrences."""
    for form in map(rewriting.simplified, (node, rewriting.reflected(node, reader.index))):
        body, variable = form.args[:2]
        inner, factors = type(reader)(variable.args[0], body), rewriting.flat_factors(body)
        weights = []
        with suppress(Obstacle):
            weights = [f for f in factors if not reader.varies(f) and inner.tail(f, ALL).operator]
        if weights:
            rest = with_body(form, tree.mul(*(f for f in factors if f not in weights)))
            try:
                return _definite(reader, rest, where, tree.mul(*weights))
            except UndefinedClass:
                raise
            except Obstacle:
                break
    return convolution(reader, node, where)


def _term(reader: TailReader, body: Node, name: str, point: Node, where: Class) -> Tail:
    """Return one term of a sum. A factor in both variables that is 0 there hides no other."""
    tail = reader.tail(tree.substitute(body, {name: point}), where)
    for factors in map(tree.factors, tree.terms(body)):
        kept = [
            f
            for f in factors
            if f.op in ("chi", "iverson", "kronecker_delta")
            or not tree.free_symbols(f) >= {name, reader.index}
        ]
        others = [f for f in factors if f not in kept]
        if _is_polynomial_at_integers(reader, tree.mul(*others)):
            others = others[:1]  # none of them is undefined
        for factor in [tree.ONE] if len(others) == 1 else others:
            try:
                part = tree.substitute(tree.mul(*kept, factor), {name: point})
                tail = tail.narrowed(reader.tail(part, where))
            except UndefinedClass:
                raise
            except Obstacle:
                continue
    return tail


def _definite(reader: TailReader, node: Node, where: Class, weight: Node | None = None) -> Tail:
    body, variable, low, high = node.args
    name = variable.args[0]
    if smooth := waves.with_waves(reader, body, name):
        with suppress(Obstacle, LimitExceededError):
            return _definite(reader, with_body(node, smooth), where, weight)
    above = tree.call("le", rewriting.unrounded(low, "ceil"), variable)
    below = tree.call("le", variable, rewriting.unrounded(high, "floor"))
    masks = [tree.call("iverson", c) for x, c in ((low, above), (high, below)) if not direction(x)]

    inner = type(reader)(name, weight or body)

    def equations(group: list[Piece], part: Class) -> list[SumEquation]:
        if weight:
            return [WeightedSum(piece, part, inner, weight).equation() for piece in group]
        if any(piece.term.sums for piece in group):
            return [cones.equation(group, part)]
        kind = endless.EndlessSum if is_infinite(node) else PieceSum
        return [kind(piece, part).equation() for piece in group]

    def rule(part: Class) -> Part:
        groups: dict[tuple[Node, ...], list[Piece]] = {}
        whole = Node("mul", (*masks, summand))
        parts, first = pieces(reader, whole, (reader.index, name), part)
        for piece in parts:
            groups.setdefault(piece.term.outside, []).append(piece)
        try:
            sums = [_group_sum(reader, group, part, equations) for group in groups.values()]
        except UndefinedClass as undefined:
            raise undefined.after(part, first) from None
        return outcome.joined([*sums, Tail(Formula.constant(0), first)])

    try:
        summand = rewriting.with_closed_forms(reader, body, name)
        return outcome.tail_of(outcome.on_classes(rule, where, []))
    except UndefinedClass as undefined:
        is_double = any(part.op == "sum" and reader.varies(part) for part in tree.walk(body))
        if weight or is_double or _is_disputed(reader, node, undefined):
            undefined.first = None
        raise


def _is_disputed(reader: TailReader, node: Node, undefined: UndefinedClass) -> bool:
    """Tell whether direct evaluation, in which more zeros hide an undefined factor, has a value."""
    reach, (size, residue) = reader.reach(undefined), undefined.where
    if reach is None:
        return False
    first = reach.section(size, residue).safe_from
    for k in range(first, first + _SAMPLES):
        with suppress(HTSError):
            reader.value_at(node, size * k + residue)
            return True
    return False


def _group_sum(reader: TailReader, group: list[Piece], where: Class, equations: _Method) -> Part:
    """Return the sum of pieces that have the same factors free of the variable."""
    outside = group[0].term.outside
    try:
        summed = outcome.added(equations(group, where))
        return outcome.scaled(summed, reader.tail(tree.mul(*outside), where))
    except UndefinedClass as undefined:
        # That does not count on a class where the range is empty, or a mask is 0.
        live = total(_size(piece, where) for piece in group)
        refine(live.closed.period())
        if live.formula:
            with suppress(Obstacle):
                live *= reader.closed(tree.mul(*filter(reader.can_hide, outside)), where)
            refine(live.closed.period())
        if live.formula:
            raise undefined.after(where, live.safe_from + 1) from None
        return live


def _size(piece: Piece, where: Class) -> Tail:
    """Return the number of points of a piece, or 1 for infinitely many."""
    with suppress(Obstacle):
        points = PieceSum(Piece(ProperTerm(), piece.sides), where)
        return outcome.tail_of(outcome.added([points.equation()]))
    return Tail.constant(1)
