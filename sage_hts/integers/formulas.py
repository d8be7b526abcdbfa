r"""
One formula for a whole range, with cases where it needs them.

The formula of a cell is tried on all the other cells, and is used where it is proved right.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("sum((-1)^k*binomial(n, k)*binomial(k, m), k, 0, n)")
    (-1)^n*kronecker_delta(n, m) assuming integers m, n >= 0
    sage: closed_form("sum(2^k, k, m, n)")
    2^(n + 1) - 2^m if m <= n, 0 otherwise assuming integers m, n >= 0
"""

from contextlib import suppress
from functools import cache, partial
from itertools import islice
from math import inf

from sage_hts.errors import HTSError, LimitExceededError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.integers.algebra import SHORT, MoreConstants, TermAlgebra, TermSum
from sage_hts.integers.cells import Cell, explore
from sage_hts.integers.poles import pruned
from sage_hts.integers.proof import check_early_points, first_difference, fits, generic_range
from sage_hts.integers.ranges import IntegerRange, Piece, refusal, with_constants
from sage_hts.integers.sums import resummed
from sage_hts.integers.trees import CellWriter, length
from sage_hts.parsing.ranges import conjuncts, join
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node
from sage_hts.writing.cost import cheapest, cost
from sage_hts.writing.layout import tidied


def shortest_formula(node: Node, where: IntegerRange) -> Node:
    """Return a tree without sums and products that equals this one at all points of the range."""
    inner = node.args if node.op == "cases" else (node,)
    is_closed = not any(tree.has_op(x, "cases", *tree.BINDERS) for x in inner)
    check_early_points(tree.call("eq", node, node), where)
    try:
        result = with_constants(lambda algebra: _Cover(algebra, node, where).formula(is_closed))
    except Obstacle as obstacle:
        if not tree.has_op(node, *tree.BINDERS):
            return node
        # Where the other integers stand as any number may, the generic answer is worth a proof.
        if wider := generic_range(where, node):
            with suppress(HTSError):
                if not first_difference(where, node, result := shortest_formula(node, wider)):
                    return result
        raise refusal(obstacle, node) from None
    if point := check_early_points(tree.call("eq", node, result), where):
        raise ArithmeticError(f"a formula failed its check at {point}; please report this")
    return result


def where_defined(node: Node, where: IntegerRange) -> IntegerRange:
    """Return the range without the points where the tree is undefined, if that is simple."""

    def narrowed(algebra: TermAlgebra) -> IntegerRange:
        pieces = where.all_pieces(algebra, node)
        good = [cell for cell, formula in pieces if formula is not None]
        added: list[Node] = []
        for cell, formula in pieces:
            if good and formula is None and where.meets(algebra, [cell], *added):
                facts = CellWriter(algebra, cell, where.names).conditions()
                options = (x for fact in facts[::-1] for x in _denials(fact))
                fitting = (
                    x for x in options if not where.meets(algebra, good, tree.call("not", x))
                )
                added += islice(fitting, 1)
        weaker = [
            tree.call("le", 0, x.args[1])
            for x in added
            if x.op == "lt" and x.args[0].op == "number"
        ]
        return IntegerRange(
            where.names, (*(x for x in where.conditions if x not in weaker), *added)
        )

    with suppress(Obstacle, LimitExceededError):
        return with_constants(narrowed)
    return where


def _denials(fact: Node) -> list[Node]:
    """Return conditions that exclude this one, the plainest first."""
    rules = ("lt(y, x)", "lt(x, y)", "ne(x, y)")
    return [function.at(rule, *fact.args) for rule in rules[: 3 if fact.op == "eq" else 1]]


class _Cover:
    """The formulas of a tree on its cells, and the search for few trees that fit them all."""

    def __init__(self, algebra: TermAlgebra, node: Node, where: IntegerRange) -> None:
        self.algebra, self.node, self.where = algebra, node, where
        read = where.defined(where.all_pieces(algebra, node))
        parts = (p for cell, f in read for p in explore(cell, _settled, f))
        self.pieces: list[Piece] = sorted(
            parts, key=lambda piece: (-_breadth(piece[0]), not piece[1])
        )
        self.fits = cache(self._fits)
        self.writer = cache(partial(CellWriter, algebra, names=where.names))
        self.writings = cache(lambda piece: self.writer(piece[0]).writings(piece[1]))

    def _fits(self, node: Node, piece: Piece) -> bool:
        """Prove that a tree is defined on a cell, and equals its formula."""
        with suppress(Obstacle, HTSError):
            try:
                return fits(node, self.where, *piece)
            except MoreConstants:
                # The x^(n/2) of another cell must not bring sqrt(x) into all the formulas.
                if node in self.writings(piece):
                    raise
        return False

    def formula(self, is_closed: bool) -> Node:
        widest = [p for p in self.pieces if _breadth(p[0]) == _breadth(self.pieces[0][0])]
        options = sorted(dict.fromkeys(x for p in widest for x in self.writings(p)), key=length)
        for node in options:
            if is_closed and cost(self.node) <= cost(tidied(node)):
                return self.node
            if all(self.fits(node, piece) for piece in self.pieces):
                return tidied(node)
        cover, rest = dict[Piece, Node](), self.pieces
        while rest:
            own = (node for node in self.writings(rest[0]) if self.fits(node, rest[0]))
            best = max(own, key=lambda x: sum(self.fits(x, piece) for piece in rest), default=None)
            if best is None:
                raise Obstacle("its formula could not be written")
            cover |= {piece: best for piece in rest if self.fits(best, piece)}
            rest = [piece for piece in rest if piece not in cover]
        result = self._cases(sorted(dict.fromkeys(cover.values()), key=length), cover)
        return cheapest([self.node] * is_closed + [tidied(result)])

    def _cases(self, nodes: list[Node], cover: dict[Piece, Node]) -> Node:
        """Return cases for the later trees, with the first one for all other points."""
        algebra, where, rest, cases = self.algebra, self.where, self.pieces, []

        def serves(node: Node, facts: list[Node]) -> bool:
            guarded = partial(tree.call, "cases", join("and", facts), node, tree.TRUE)
            return all(self.fits(node, p) or self.fits(guarded(cover[p]), p) for p in rest)

        while len(nodes) > 1:
            node, conditions = nodes.pop(), list[Node]()
            while piece := next((p for p in rest if not any(self.fits(x, p) for x in nodes)), None):
                if not self.fits(node, piece) or len(conditions) > len(self.pieces):
                    raise Obstacle("its cases could not be written")
                facts = self.writer(piece[0]).conditions()
                for fact in facts[::-1]:
                    fewer = [x for x in facts if x != fact]
                    facts = fewer if serves(node, fewer) else facts
                conditions.append(join("and", facts))
                outside = tree.call("not", conditions[-1])
                rest = [p for p in rest if where.meets(algebra, p[:1], outside)]
            cases += [join("or", conditions), node] if conditions else []
        result = tree.call("cases", *cases, tree.TRUE, nodes[0]) if cases else nodes[0]
        if len(cases) == 2 and nodes[0] == tree.ZERO:
            facts = conjuncts(cases[0])
            if all(fact.op == "eq" and fact.args[0].op != "mod" for fact in facts):
                result = tree.mul(cases[1], *(tree.call("kronecker_delta", *x.args) for x in facts))
        if not all(self.fits(result, piece) for piece in self.pieces):
            raise Obstacle("its cases could not be written")
        return result


def _settled(cell: Cell, formula: TermSum) -> TermSum:
    """Drop the terms that are 0. A sum that is open on a strip may close on its hyperplanes."""
    formula = pruned(resummed(formula, cell), cell)
    for wall in cell.walls if formula.sums else ():
        if cell.bounds(wall)[1] < SHORT:
            cell.sign(wall)
    if formula.sums:
        raise Obstacle("no closed form was found for it")
    return formula


def _breadth(cell: Cell) -> int:
    """Order cells by their dimension, and put strips after the others."""
    return 2 * len(cell.slots) - any(cell.bounds(wall)[1] < inf for wall in cell.walls)
