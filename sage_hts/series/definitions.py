r"""
Functions in terms of a few: powers, exponentials, logarithms and hypergeometric series.

The differential equation and the expansion both read these definitions, so they speak of the same
branch of the same function.

EXAMPLES::

    sage: from sage_hts import gf_to_hts
    sage: gf_to_hts("sinh(x)")
    1/factorial(n)*chi(n, 1, 2)
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from sage_hts import limits
from sage_hts.constants import elementary, reliance
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.evaluation import Evaluator, evaluate
from sage_hts.constants.hypergeometric import last_index, step
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.series.budget import Budget, constant_cost
from sage_hts.syntax import text, tree
from sage_hts.syntax.function import at, record, rewritten
from sage_hts.syntax.tree import Node

# With z for the variable: z*d/dz; the integral over dz/z that has no constant term; and that
# integral from 0, which also has the distance between the bounds, and whether one is infinite.
OPERATIONS = ("euler", "primitive", "definite")
# implicit(c0, c2, c3, ...) is the series B = c0 + c2*B^2 + c3*B^3 + ... that is 0 where c0 is.
# algebraic(f, p0, p1, ...) is the series f, which is a simple root of p0 + p1*y + ...
_BASIC = ("add", "mul", "pow", "exp", "log", "implicit", "algebraic")


def parts_of(node: Node) -> Node:
    """Return the definition of a function that stays whole."""
    parts = rewritten(record(node).in_series, node)
    assert parts is not None
    return parts


def bessel_series(node: Node) -> Node:
    """
    Return the series F = 0F1(; 1; s*x^2/4) that belongs to ``log_bessel(s, x)``.

    That is the other solution of its equation: the k-th term of F is multiplied by log(x/2) +
    euler_gamma - H(k). The Bessel functions of the second kind and of integer order come from it.
    """
    return at("hypergeometric([], [1], x*y^2/4)", *node.args)


def depends(node: Node, variable: str) -> bool:
    return variable in tree.free_symbols(node)


def polynomial(terms: Iterable[tuple[int, Constant]], x: Node | str) -> Node:
    """Write the sum of the coefficients times these powers of a tree."""
    return tree.add(*(tree.mul(c.tree(), tree.power(x, e) if e else 1) for e, c in terms if c))


@contextmanager
def as_variables(*names: str) -> Iterator[None]:
    """That these symbols are real, or positive, is no condition on the result."""
    with reliance.Record() as used:
        yield
    reliance.rely(c for c in used if tree.free_symbols(c).isdisjoint(names))


def is_positive(c: Constant) -> bool:
    """Decide this of the real part. Of parameters it is assumed, as a condition on the result."""
    if not c.shrunk().ground.parameters():
        return elementary.real(c).sign() > 0
    reliance.rely([tree.call("lt", 0, c.tree())])
    return True


def refusal(node: Node, reason: str) -> UnsupportedInputError:
    return UnsupportedInputError(f"cannot handle {text.excerpt(node)}: {reason}")


def parameters(node: Node) -> tuple[list[Constant], list[Constant]]:
    """Return the upper and the lower parameters of a hypergeometric function."""
    upper, lower = ([evaluate(a) for a in side.args] for side in node.args[:2])
    return upper, lower


def reduced(node: Node, variable: str, budget: Budget | None = None) -> Node:
    """Rewrite the parts that depend on the variable with the basic and the named functions."""
    budget = budget or Budget("write the function out")
    op, args = node
    again = partial(reduced, variable=variable, budget=budget)
    if op == "hypergeometric":
        return _hypergeometric(node, variable, budget)
    if op == "symbol" or not depends(node, variable):
        return node
    if op in ("sum", "product"):
        return again(_written_out(node, variable, budget))
    if op == "log_bessel":
        return Node(op, (args[0], again(args[1])))
    if op in tree.CALCULUS:
        return _calculus(node, variable, budget)
    if op == "root_sum" and not depends(args[2], variable):
        return Node(op, (again(args[0]), *args[1:]))
    if op in _BASIC:
        parts = [*map(again, args)]
        if op == "pow" and depends(parts[1], variable):
            return tree.call("exp", tree.mul(parts[1], tree.call("log", parts[0])))
        return {"add": tree.add, "mul": tree.mul}.get(op, partial(tree.call, op))(*parts)
    if not any(depends(a, variable) for a in args[:-1]):
        function = record(node)
        if function.stays_whole:
            return Node(op, (*args[:-1], again(args[-1])))
        if other := rewritten(function.in_series or function.definition, node):
            try:
                return again(_counted(other, budget))
            except UnsupportedInputError:
                again(args[-1])  # the fault is named as it was typed: the argument, or the function
    raise refusal(node, f"no differential equation in {variable} is known for it")


def _counted(node: Node, budget: Budget, copies: int = 1) -> Node:
    """Pay for a tree that repeats parts of the input, which nesting would make enormous."""
    budget.spend(30 * max(copies, 0) * sum(1 for _ in tree.walk(node)))
    return node


def _calculus(node: Node, variable: str, budget: Budget) -> Node:
    """Write an integral or a derivative with ``OPERATIONS``, by the chain rule."""
    body, name, *points = node.args
    if name.args[0] != variable and depends(body, variable):
        raise UnsupportedInputError(
            f"cannot handle an integral or a derivative that has {variable} as a parameter"
        )

    def taken(point: Node) -> tuple[Node, Node]:
        inner = reduced(point, variable, budget)
        value = _counted(tree.substitute(body, {name.args[0]: point}), budget)
        slope = inner if inner.op == "symbol" else tree.call("euler", inner)
        return reduced(value, variable, budget), slope

    if node.op != "integral":
        value, slope = taken(points[0])
        if node.op == "derivative":
            terms = (t for t in tree.terms(value) if depends(t, variable))
            return tree.add(*(tree.div(tree.call("euler", t), slope) for t in terms))
        return tree.add(*(tree.call("primitive", tree.mul(t, slope)) for t in tree.terms(value)))
    base, parts = next((p for p in points if not depends(p, variable)), tree.ZERO), []
    is_infinite = base in (tree.INFINITY, tree.neg(tree.INFINITY))
    for sign, point in zip((-1, 1), points):
        if point != base:
            gap = tree.div(tree.number_in(base), point) if is_infinite else tree.sub(point, base)
            args = tree.mul(*taken(point)), reduced(gap, variable, budget), int(is_infinite)
            parts.append(tree.mul(sign, tree.call("definite", *args)))
    return tree.add(*parts)


def readable(node: Node, variable: str) -> Node:
    """Return a reduced tree with integrals and derivatives as they are typed, for a message."""
    node, z = tree.mapped(lambda part: readable(part, variable), node), tree.symbol(variable)
    if node.op == "euler":
        return tree.mul(z, tree.call("diff", node.args[0], z))
    if node.op not in OPERATIONS:
        return node
    *factors, last = tree.factors(node.args[0]) or [tree.ONE]
    return tree.call("integral", tree.mul(*factors) if last == z else tree.div(node.args[0], z), z)


def _written_out(node: Node, variable: str, budget: Budget) -> Node:
    body, name, *bounds = node.args
    if any(depends(bound, variable) for bound in bounds):
        raise refusal(node, f"its range depends on {variable}")
    low, high = Evaluator().limits_of(node, {})
    limits.check("degree", high - low, "the number of terms of a sum or a product")
    _counted(body, budget, high - low + 1)
    parts = (tree.substitute(body, {name.args[0]: tree.number(k)}) for k in range(low, high + 1))
    return (tree.add if node.op == "sum" else tree.mul)(*parts)


def _hypergeometric(node: Node, variable: str, budget: Budget) -> Node:
    """Check the parameters, and write a series that ends as a polynomial."""
    if any(depends(side, variable) for side in node.args[:2]):
        raise refusal(node, f"its parameters depend on {variable}")
    limits.check("degree", max(len(s.args) for s in node.args[:2]), "the number of parameters")
    upper, lower = parameters(node)
    end, pole = last_index(upper), last_index(lower)
    if pole is not None and (end is None or end > pole):
        raise InvalidInputError(f"{text.excerpt(node)} is undefined: a lower parameter is {-pole}")
    argument = reduced(node.args[2], variable, budget)
    if end is None:
        return Node(node.op, (*node.args[:2], argument))
    limits.check("degree", end, "the degree")
    _counted(argument, budget, end)
    terms = [ONE]
    for k in range(end):
        terms.append(terms[k] * step(upper, lower, k))
        budget.spend((k + 1) * constant_cost(terms[-1]))
    return polynomial(enumerate(terms), argument)
