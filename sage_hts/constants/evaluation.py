r"""
The exact value of a tree at given values of its symbols.

Functions take their values from their records. Sums, products and cases are evaluated term by term,
so a branch that is not taken may be undefined.

EXAMPLES::

    sage: from sage_hts.constants.evaluation import evaluate
    sage: from sage_hts.parsing.text import read_constant
    sage: evaluate(read_constant("sum(k^2, k, 1, 4)")).integer()
    30
"""

import operator
from collections.abc import Callable, Mapping
from functools import partial, reduce

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants.constant import ONE, ZERO, Constant, GammaPole, UndefinedError
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, embedding, join
from sage_hts.constants.numbers import isolated_roots, root_ball
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.syntax import tree
from sage_hts.syntax.function import FUNCTIONS, record, rewritten
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

Bindings = Mapping[str, Constant]


class Evaluator:
    """Evaluates trees. A subclass may know more about zero factors and about sums."""

    def value(self, node: Node, bindings: Bindings) -> Constant:
        op, args = node
        if op == "number":
            return Constant.of(args[0])
        if op == "symbol":
            return bindings[args[0]] if args[0] in bindings else Constant.atom(node)
        if op == "add":
            return reduce(Constant.__add__, (self.value(a, bindings) for a in args))
        if op in _FORMS:
            return _FORMS[op](self, node, bindings)
        if direct := record(node).direct:
            return direct(self, node, bindings)
        if op not in FUNCTIONS:
            raise UnsupportedInputError(f"cannot handle {excerpt(node)} as a number")
        return value_of(op, *(self.value(a, bindings) for a in args))

    def holds(self, node: Node, bindings: Bindings) -> bool:
        op, args = node
        if op in ("true", "and"):
            return all(self.holds(a, bindings) for a in args)
        if op == "or":
            return any(self.holds(a, bindings) for a in args)
        if op == "not":
            return not self.holds(args[0], bindings)
        if op == "is_real":
            return self.value(args[0], bindings).is_real()
        if op == "is_integer":
            return self.value(args[0], bindings).is_integer()
        if op not in ("eq", "ne", "lt", "le"):
            raise InvalidInputError(f"{excerpt(node)} is not a condition")
        difference = self.value(args[0], bindings) - self.value(args[1], bindings)
        if op in ("eq", "ne"):
            if difference.shrunk().ground.parameters():
                difference.avoid_integers()
            return difference.is_nonzero() == (op == "ne")
        return difference.sign() < (op == "le")

    def is_mask(self, factor: Node, bindings: Bindings) -> bool:
        """Tell whether this factor, which is 0, makes a product 0 even if the rest is undefined."""
        return factor.op in ("chi", "iverson", "kronecker_delta")

    def _mul(self, node: Node, bindings: Bindings) -> Constant:
        values, zeros, failure = [], [], None
        for factor in sorted(node.args, key=lambda f: f.op not in ("chi", "iverson")):
            try:
                value = self.value(factor, bindings)
            except (UndefinedError, UnsupportedInputError) as error:
                failure = failure or error
                continue
            if not value and Evaluator.is_mask(self, factor, bindings):
                return ZERO
            zeros += [factor] * (not value)
            values.append(value)
        if failure and not any(self.is_mask(factor, bindings) for factor in zeros):
            raise failure
        # The rational factors come first, as their products are the cheapest.
        values.sort(key=lambda c: c.ground is not RATIONAL_GROUND)
        return ZERO if zeros else reduce(Constant.__mul__, values or [ONE])

    def _pow(self, node: Node, bindings: Bindings) -> Constant:
        exponent = self.value(node.args[1], bindings)
        return self._power(node.args[0], exponent, bindings)

    def _power(self, base: Node, exponent: Constant, bindings: Bindings) -> Constant:
        if base == tree.EULER:
            return value_of("exp", exponent)
        try:
            return value_of("pow", self.value(base, bindings), exponent)
        except GammaPole:
            # The reciprocal of Gamma is an entire function.
            if (exponent.integer() or 0) >= 0:
                raise
            if base.op in ("gamma", "factorial"):
                self.value(base.args[0], bindings)
                return ZERO
            if base.op == "pow":
                return self._power(
                    base.args[0], exponent * self.value(base.args[1], bindings), bindings
                )
            if base.op == "mul":
                return reduce(
                    Constant.__mul__, (self._power(f, exponent, bindings) for f in base.args)
                )
            raise

    def _iverson(self, node: Node, bindings: Bindings) -> Constant:
        return ONE if self.holds(node.args[0], bindings) else ZERO

    def _cases(self, node: Node, bindings: Bindings) -> Constant:
        for condition, value in zip(node.args[::2], node.args[1::2]):
            if self.holds(condition, bindings):
                return self.value(value, bindings)
        raise UndefinedError("no case applies")

    def limits_of(self, node: Node, bindings: Bindings) -> tuple[int, int]:
        """Return the first and the last index of a sum or a product."""
        if tree.has_op(tree.add(*node.args[2:]), "infinity"):
            raise UnsupportedInputError(f"cannot handle {excerpt(node)}: its range is infinite")
        low, high = (self.value(a, bindings) for a in node.args[2:])
        return -(-low).floor(), high.floor()

    def _range(self, node: Node, bindings: Bindings) -> list[Constant]:
        low, high = self.limits_of(node, bindings)
        limits.check("head", high - low, "the number of terms of a sum or a product")
        body, name = node.args[0], node.args[1].args[0]
        return [self.value(body, {**bindings, name: Constant.of(k)}) for k in range(low, high + 1)]

    def _sum(self, node: Node, bindings: Bindings) -> Constant:
        return sum(self._range(node, bindings), ZERO)

    def _product(self, node: Node, bindings: Bindings) -> Constant:
        return reduce(Constant.__mul__, self._range(node, bindings), ONE)

    def _root_of(self, node: Node, bindings: Bindings) -> Constant:
        ground, poly = polynomial_of(node.args[0], node.args[1].args[0], bindings)
        if ground.field.ring is not QQ or poly.degree() < 1:
            raise InvalidInputError(
                f"{excerpt(node)} needs a polynomial with rational coefficients"
            )
        poly = ground.field.squarefree(poly)
        limits.check("field_degree", poly.degree(), "the degree of an algebraic constant")
        roots = isolated_roots(poly)
        near = self.value(node.args[2], bindings).ball(2048)
        order = sorted(range(len(roots)), key=lambda i: abs(roots[i] - near).mid())
        if order[1:] and not 2 * abs(roots[order[0]] - near) < abs(roots[order[1]] - near):
            raise InvalidInputError(f"{excerpt(node)} does not single out a root; give more digits")
        return Constant.algebraic(*ground.numbers.adjoin(poly, partial(root_ball, poly, order[0])))


_FORMS: dict[str, Callable[[Evaluator, Node, Bindings], Constant]] = {
    "mul": Evaluator._mul,
    "pow": Evaluator._pow,
    "iverson": Evaluator._iverson,
    "cases": Evaluator._cases,
    "sum": Evaluator._sum,
    "product": Evaluator._product,
    "root_of": Evaluator._root_of,
}


def value_of(name: str, *args: Constant) -> Constant:
    """Return the value of the function with this name."""
    function = FUNCTIONS[name]
    if function.value is not None:
        return function.value(*args)
    definition = rewritten(
        function.definition, tree.call(name, *map(tree.symbol, "xyz"[: len(args)]))
    )
    assert definition is not None
    return Evaluator().value(definition, dict(zip("xyz", args)))


def evaluate(node: Node, bindings: Bindings | None = None) -> Constant:
    """Return the value of a tree, in the smallest field. Unbound symbols are parameters."""
    return Evaluator().value(node, bindings or {}).shrunk()


def polynomial_of(
    node: Node, name: str, bindings: Bindings | None = None
) -> tuple[GroundField, Polynomial]:
    """Read a tree as a polynomial in the symbol ``name``."""
    if name not in tree.free_symbols(node):
        c = evaluate(node, bindings)
        return c.ground, c.ground.field.polynomial([c.value])
    op, args = node
    if op == "symbol":
        return RATIONAL_GROUND, RATIONAL_GROUND.field.n
    if op == "pow" and name not in tree.free_symbols(args[1]):
        if (times := evaluate(args[1], bindings).integer() or 0) > 0:
            ground, poly = polynomial_of(args[0], name, bindings)
            limits.check("degree", times * max(poly.degree(), 1), "the degree of a polynomial")
            return ground, poly**times
    if op not in ("add", "mul"):
        raise InvalidInputError(f"{excerpt(node)} is not a polynomial in {name}")
    parts = [polynomial_of(a, name, bindings) for a in args]
    ground = join(*(own for own, _ in parts))
    polys = [ground.field.mapped(embedding(own, ground), poly) for own, poly in parts]
    if op == "mul":
        limits.check("degree", sum(p.degree() for p in polys), "the degree of a polynomial")
    return ground, reduce(getattr(operator, op), polys)
