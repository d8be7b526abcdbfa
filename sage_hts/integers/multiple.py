r"""
Multiple sums, and counts of lattice points, as sequences in one index.

Only the cells without end matter for a tail. On each, operators are applied until no open sum is
left, and what remains is a formula that the reader of sequences takes.

EXAMPLES::

    sage: from sage_hts.evaluation.general_term import from_general_term
    sage: from sage_hts.integers.multiple import with_multiple_sums
    sage: from sage_hts.parsing.text import read_formula
    sage: term = read_formula("sum(sum(binomial(i + j, i)^2, j, 0, n), i, 0, n)")
    sage: from_general_term(with_multiple_sums(term)).at(3)
    697
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from math import inf

from sage_hts.constants.constant import UndefinedError
from sage_hts.constants.evaluation import polynomial_of
from sage_hts.constants.ground import embedding, join
from sage_hts.errors import LimitExceededError
from sage_hts.evaluation.reader import Reader
from sage_hts.functions.named import NamedSequence
from sage_hts.holonomic.operator import Operator, compose
from sage_hts.holonomic.tail import Obstacle, Tail, total
from sage_hts.integers.algebra import TermAlgebra, TermSum
from sage_hts.integers.cells import Cell, explore
from sage_hts.integers.formulas import shortest_formula
from sage_hts.integers.poles import pruned
from sage_hts.integers.proof import annihilator, fits
from sage_hts.integers.ranges import IntegerRange, with_constants
from sage_hts.integers.sums import resummed
from sage_hts.integers.trees import CellWriter
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import ALL

_HIGHEST_ORDER, _DEEPEST = 6, 8


def with_multiple_sums(term: GeneralTerm) -> GeneralTerm:
    """Replace the sums that have no tail as they stand by sequences, as far as that succeeds."""
    index = term.index
    where = IntegerRange((index,), (tree.call("le", 0, index),))

    def changed(node: Node) -> Node:
        if node.op != "sum":
            return node if node.op in tree.BINDERS else tree.mapped(changed, node)
        reader = Reader(index, node)
        with suppress(Obstacle, LimitExceededError):
            reader.tail(node, ALL)
            return node
        body, k, low, high = node.args
        is_ray = high == tree.INFINITY and k.args[0] != index and forms.line(low, index)
        if is_ray and tree.has_op(body, "sum"):  # an infinite sum needs its terms in closed form
            points = IntegerRange((index, k.args[0]), (*where.conditions, tree.call("le", low, k)))
            return tree.call("sum", shortest_formula(body, points), k, low, high)
        with suppress(Obstacle, UndefinedError):
            tail = with_constants(partial(_tail, node, where))
            value = Holonomic(tail, cache(partial(reader.value_at, node)), guarded=True)
            return NamedSequence("s", value).at(tree.symbol(index))
        return node

    return replace(term, forms=tuple(map(changed, term.forms)))


def _tail(node: Node, where: IntegerRange, algebra: TermAlgebra) -> Tail:
    def work(cell: Cell) -> TermSum:
        return where.reader(algebra, cell).value(node) if _is_ray(cell) else algebra.zero

    return total(_on_rays(where, *piece, _DEEPEST) for piece in explore(where.cells[0], work))


def _is_ray(cell: Cell) -> bool:
    return cell.bounds(cell.place[0])[1] == inf


def _on_rays(where: IntegerRange, cell: Cell, formula: TermSum, depth: int) -> Tail:
    """Return the tail of the sequence that has a formula on a cell, and is 0 off its class."""
    parts = explore(
        cell, lambda part, f: pruned(resummed(f, part), part) if _is_ray(part) else f, formula
    )
    return total(_on_ray(where, part, f, depth) for part, f in parts if _is_ray(part))


def _on_ray(where: IntegerRange, cell: Cell, formula: TermSum, depth: int) -> Tail:
    algebra, (index,), (place,) = formula.algebra, where.names, cell.place
    first, size = cell.bounds(place)[0], place[0]
    if not formula.sums:
        nodes = CellWriter(algebra, cell, where.names).writings(formula)
        if not (node := next((x for x in nodes if fits(x, where, cell, formula)), None)):
            raise Obstacle("its formula could not be written")
        node = tree.mul(tree.call("chi", index, first % size, size), node)
        return Reader(index, node).tail(node, ALL).narrowed(first=first)
    operators = (annihilator(formula, 0, 1, order) for order in range(1, _HIGHEST_ORDER + 1))
    if not depth or len(operator := next(filter(None, operators), [])) < 2:
        raise Obstacle("no recurrence was found for it")
    image = algebra.total(formula.shifted(0, i) * c for i, c in enumerate(operator))
    rest = _on_rays(where, cell, image, depth - 1).as_holonomic()
    columns = [polynomial_of(algebra.tree(c.expanded(), where.names), index) for c in operator]
    ground = join(*(own for own, _ in columns))
    polys = (ground.field.mapped(embedding(own, ground), poly) for own, poly in columns)
    own = Operator(ground, polys).spread(size, place[-1])
    assert rest.operator is not None
    return Tail.annihilated(compose(rest.operator, [own], 0), max(rest.first, first))
