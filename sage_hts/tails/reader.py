r"""
The tail of an expression tree, evaluated in the ring.

The reader works on one residue class at a time: ``tail(node, (m, j))`` is the tail, in k, of the
node at ``n = m*k + j``. The finitely many terms that a tail leaves out are evaluated directly.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("(n + 1)!/n!")
    n + 1
"""

from contextlib import suppress

from sage_hts import limits
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import Bindings, Evaluator
from sage_hts.errors import LimitExceededError
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, interlace, total
from sage_hts.solving.fitting import NotHypergeometric, fit
from sage_hts.syntax import tree
from sage_hts.syntax.function import record, rewritten
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import ALL, Class, inside

_UNITS = (tree.MINUS_ONE, tree.IMAGINARY, tree.neg(tree.IMAGINARY))


class TailReader(Evaluator):
    """Reads the trees below ``root`` as sequences in ``index``; a subclass has the rules."""

    def __init__(self, index: str, root: Node) -> None:
        self.index = index
        # Definitions share their arguments, so nodes are known by identity.
        self._written = {id(node): node for node in tree.walk(root)}
        self._varies: dict[int, tuple[Node, bool]] = {}
        self._tails: dict[tuple[int, Class], tuple[Node, Tail]] = {}
        self._masks: list[tuple[Class, Tail]] = []
        self._filling = False  # then it must be known of each factor where it is undefined

    def varies(self, node: Node) -> bool:
        """Tell whether the index occurs in the node."""
        if id(node) not in self._varies:
            if node.op == "symbol" or node.op in tree.BINDERS:
                depends = self.index in tree.free_symbols(node)
            else:
                depends = any(map(self.varies, tree.children(node)))
            self._varies[id(node)] = node, depends
        return self._varies[id(node)][1]

    def value_at(self, node: Node, n: int) -> Constant:
        """Evaluate directly."""
        return self.value(node, {self.index: Constant.of(n)})

    def is_mask(self, factor: Node, bindings: Bindings) -> bool:
        if super().is_mask(factor, bindings):
            return True
        # A factor in one variable, be it the index or a bound one, may be 0 on its whole class.
        name, *others = sorted(tree.free_symbols(factor) & bindings.keys()) or [self.index]
        n = None if others else bindings.get(name, Constant.of(0)).integer()
        reader = self if name == self.index else type(self)(name, factor)
        return n is not None and reader.can_hide(factor) and reader._vanishes(factor, n, ALL)

    def can_hide(self, factor: Node) -> bool:
        """Tell whether a zero of this factor counts as an indicator's: 0/0 is undefined."""
        return super().is_mask(factor, {}) or self.varies(factor) and not self._has_gamma(factor)

    def _has_gamma(self, node: Node) -> bool:
        """Tell whether a zero may come from a pole of Gamma, which another pole can cancel."""
        if node.op in ("mul", "pow"):
            return any(map(self._has_gamma, node.args if node.op == "mul" else node.args[:1]))
        gammas = record(rewritten(record(node).definition, node) or node).gammas
        return bool(gammas) and not all(map(self._looks_periodic, node.args))

    def _looks_periodic(self, node: Node) -> bool:
        if not self.varies(node) or node.op == "iverson" or record(node).is_periodic:
            return True
        if node.op == "pow" and node.args[0] in _UNITS:
            return not self._has_fraction(node.args[1])
        return node.op in ("add", "mul", "pow") and all(map(self._looks_periodic, node.args))

    def _has_fraction(self, node: Node) -> bool:
        """Tell whether the node may have the index with a slope that is not an integer."""
        if node.op == "number":
            return bool(node.args[0].denominator() > 1)
        if node.op == "pow" and node.args[1].op == "number":
            return bool(node.args[1].args[0] < 0 and not self.varies(node))
        return node.op in ("add", "mul") and any(map(self._has_fraction, node.args))

    def _vanishes(self, node: Node, n: int, where: Class) -> bool:
        """Tell whether the late terms are 0 on a class that holds n, and lies in this one."""
        try:
            formula = self.tail(node, where).formula
        except UndefinedClass as undefined:
            size = undefined.where[0]
            return size > where[0] and self._vanishes(node, n, (size, n % size))
        except Obstacle:
            return False
        k = n // where[0]
        return formula is not None and not any(formula.coefficient(b, k) for b in formula.blocks)

    def tail(self, node: Node, where: Class) -> Tail:
        key = (id(node), where if self.varies(node) else ALL)
        if key not in self._tails:
            try:
                self._tails[key] = node, self._read(node, where)
            except Obstacle as obstacle:
                if obstacle.node is None and id(node) in self._written:
                    obstacle.node = node
                raise
        return self._tails[key][1]

    def closed(self, node: Node, where: Class) -> Tail:
        """Return a tail with a formula."""
        tail = self.tail(node, where)
        if tail.operator is None:
            return tail
        if not tail.refutation:
            with suppress(NotHypergeometric):

                def term(k: int) -> Constant:
                    return self.value_at(node, where[0] * k + where[1])

                return Tail(*fit(tail.operator, tail.first, term))
        raise Obstacle("it has a part that is not of hypergeometric type")

    def _read(self, node: Node, where: Class) -> Tail:
        raise NotImplementedError

    def masked(self, mask: Tail, node: Node, where: Class) -> Tail:
        """Return the node where the indicator ``mask`` is 1, and 0 elsewhere."""
        formula = mask.closed
        self._masks.append((where, mask))
        classes = [c for terms in formula.blocks.values() for c in terms]
        try:
            if len(classes) > 1:
                size = formula.period()
                limits.check("modulus", 20 * size, "the number of residue classes")
                classes = [(size, j) for j in range(size) if formula.value(j)]
            parts = [self.tail(node, inside(where, c)).spread(*c) for c in classes]
        except LimitExceededError:
            return mask * self.tail(node, where)
        return total(parts).narrowed(mask)

    def reach(self, undefined: UndefinedClass) -> Tail | None:
        """Return the tail 0, claimed only at indices of which the obstacle is proved to speak."""
        if undefined.first is None:
            return None
        zero = Tail.constant(0)
        tails = [*self._masks, *((key[1], tail) for key, (_, tail) in self._tails.items())]
        used = (zero.narrowed(tail).spread(*where) for where, tail in tails if tail.safe_from)
        return zero.narrowed(*used, first=undefined.first)

    def filled(self, node: Node, value: Constant, where: Class = ALL) -> Tail:
        """Return the tail, with ``value`` on the classes where the node is undefined."""
        self._filling = True
        try:
            return self.tail(node, where)
        except UndefinedClass as undefined:
            size, reach = undefined.where[0] // where[0], self.reach(undefined)
        if size == 1:
            if reach is None:
                raise Obstacle("it is not known from which index on it is undefined")
            return Tail.constant(value).narrowed(reach.section(*where))
        limits.check("modulus", size, "the number of residue classes")
        return interlace([self.filled(node, value, inside(where, (size, j))) for j in range(size)])
