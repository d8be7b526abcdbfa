r"""
Sums over the roots of a polynomial.

The root is a complex parameter first, and the sum is then the trace of a rational function. Where
the summand is no such function, it is taken at each root::

    sage: from sage_hts.constants.evaluation import evaluate
    sage: from sage_hts.parsing.text import read_constant
    sage: evaluate(read_constant("root_sum(sqrt(r^2), r, r^2 - 2)"))
    2*sqrt(2)
"""

from functools import partial

from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants import elementary
from sage_hts.constants.constant import ZERO, Constant, UndefinedError
from sage_hts.constants.evaluation import Bindings, Evaluator, polynomial_of
from sage_hts.constants.field import RATIONALS, Extension, Map, extension
from sage_hts.constants.ground import Atom, GroundField, embedding, ground_field, join
from sage_hts.constants.reliance import COMPLEX
from sage_hts.constants.trees.radicals import root_of
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.syntax import tree
from sage_hts.syntax.function import record
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

_SPELLED_DEGREE = 4  # past this, the field of all the roots is too large


def generic(node: Node) -> Node:
    """Return the sum with a complex parameter for its root, if its summand allows that."""
    name = node.args[1].args[0]
    for part in tree.walk(node.args[0]):
        # A binomial is not continuous in its lower argument.
        inner = part.args[1] if part.op == "binomial" else part
        if (
            not record(part).is_analytic or part.op in ("eq", "ne", "lt", "le") or inner is not part
        ) and name in tree.free_symbols(inner):
            raise UnsupportedInputError(f"cannot handle {excerpt(part)} at an unknown root")
    root = tree.symbol(name + COMPLEX)
    return Node(node.op, tuple(tree.substitute(a, {name: root}) for a in node.args))


def at_each_root(node: Node, ground: GroundField, poly: Polynomial) -> Node:
    """Return the sum with its terms written out, given its polynomial."""
    terms = []
    for factor, times in ground.field.factor(poly):
        rationals = [ground.field.rational(c) for c in factor.list()]
        if factor.degree() <= 2:
            roots = [root.tree() for root in elementary.low_roots(ground, factor)]
        elif factor.degree() <= _SPELLED_DEGREE and None not in rationals:
            roots = [root_of(RATIONALS.polys(rationals), i) for i in range(factor.degree())]
        else:
            raise UnsupportedInputError(
                f"cannot handle {excerpt(node)}: it is not a sum of conjugate terms, and its roots "
                "are too hard to take one by one"
            )
        name = node.args[1].args[0]
        terms += [tree.mul(times, tree.substitute(node.args[0], {name: r})) for r in roots]
    return tree.add(*terms)


def without_parameter(ground: GroundField, name: str) -> GroundField:
    """Return the field over which this one is the rational functions in a parameter."""
    own = Atom(tree.symbol(name))
    others = tuple(atom for atom in ground.atoms if atom != own)
    trees = [*(atom.base for atom in others), *(radical.radicand for radical in ground.radicals)]
    if any(name in tree.free_symbols(node) for node in trees):
        raise UnsupportedInputError(
            f"cannot handle a sum over roots whose constants are not rational in {name}"
        )
    return ground_field(others, ground.numbers, ground.radicals)


def specialisations(
    ground: GroundField, name: str, poly_ground: GroundField, poly: Polynomial
) -> tuple[GroundField, list[tuple[Extension, Map, int]]]:
    """
    Send the parameter of ``ground`` to a root of each irreducible factor of the polynomial.

    Return the field of the traces, and for each factor its field, the map and the multiplicity.
    """
    if not poly:
        raise InvalidInputError("a sum over roots needs a polynomial that is not zero")
    target = join(without_parameter(ground, name), poly_ground)
    base = target.field

    def at_root(field: Extension, factor: Polynomial, a: Scalar) -> Scalar:
        above, below = (
            field.element(base.polys({int(k): c.to(target) for k, c in side.items()}) % factor)
            for side in Constant(ground, a).by_powers(tree.symbol(name))
        )
        if not below:
            raise UndefinedError("division by zero")
        return above / below

    factors = base.factor(base.mapped(embedding(poly_ground, target), poly))
    fields = ((extension(base, factor), factor, times) for factor, times in factors)
    return target, [(field, partial(at_root, field, f), times) for field, f, times in fields]


def value(evaluator: Evaluator, node: Node, bindings: Bindings) -> Constant:
    try:
        return _trace(evaluator, generic(node), bindings)
    except UnsupportedInputError:
        return evaluator.value(spelled_out(node, bindings), bindings)


def _trace(evaluator: Evaluator, node: Node, bindings: Bindings) -> Constant:
    name = node.args[1].args[0]
    body, poly = evaluator.value(node.args[0], bindings).shrunk(), node.args[2]
    ground, maps = specialisations(body.ground, name, *polynomial_of(poly, name, bindings))
    traces = (Constant(ground, field.trace(at(body.value))) * times for field, at, times in maps)
    return sum(traces, ZERO)


def spelled_out(node: Node, bindings: Bindings | None = None) -> Node:
    """Return a sum over roots with one term for each root."""
    return at_each_root(node, *polynomial_of(node.args[2], node.args[1].args[0], bindings))
