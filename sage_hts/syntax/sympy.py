r"""Trees as SymPy expressions."""

from collections.abc import Mapping, Sequence
from functools import cache, partial

import sympy

from sage_hts.aliases import SageElement, SageRing, SymPyObject
from sage_hts.syntax import function, tree
from sage_hts.syntax.export import unmasked
from sage_hts.syntax.symbolic import nearest, to_symbolic
from sage_hts.syntax.tree import Node

_STRUCTURES = {op: op.title() for op in "add mul pow eq ne lt le and or not".split()}
_STRUCTURES["infinity"] = "oo"


def to_sympy(node: Node, symbols: Mapping[str, object] | None = None) -> SymPyObject:
    """Return an expression of SymPy, in the ``symbols`` of these names and otherwise plain ones."""
    match node := unmasked(node):
        case Node("number", (value,)):
            return value._sympy_()
        case Node("symbol", (name,)):
            return (symbols or {}).get(name, sympy.Symbol(name))
    match node.op, args := [to_sympy(a, symbols) for a in node.args]:
        case "congruent", (n, remainder, modulus):
            return sympy.Eq(sympy.Mod(n, modulus), remainder)
        case "if", (condition, value, other):
            return sympy.Piecewise((value, condition), (other, True))
        case "iverson", _:
            return sympy.Piecewise((1, *args), (0, True))
        case "cases", _:
            return sympy.Piecewise(*zip(args[1::2], args[::2]))
        case "list", _:
            return args
        case "sum" | "product" as op, (body, *span):
            return getattr(sympy, op.title())(body, span)
        case "root_sum", (body, root, polynomial):
            return sympy.RootSum(polynomial, sympy.Lambda(root, body), root, auto=False)
        case "root_of", (polynomial, root, _):
            roots = sympy.Poly(polynomial, root).all_roots(radicals=False)
            return nearest(roots, to_symbolic(node.args[2]), _root_value)
    return applied(node.op, args)


def _root_value(root: SymPyObject, field: SageRing) -> SageElement:
    # On a complex root, evalf bisects, which takes seconds.
    digits = field.precision() // 3
    value = root.xreplace({z: z.eval_approx(digits) for z in root.atoms(sympy.CRootOf)})
    return field(*map(str, value.evalf(digits).as_real_imag()))


def _unreversed(node: Node, least: Mapping[str, Node]) -> Node:
    """
    Keep upper bounds from falling below an empty range, where SymPy would negate the sum.

    ``least`` has the lower bounds of the integer variables, outermost first.
    """
    if node.op not in ("sum", "product"):
        return tree.mapped(partial(_unreversed, least=least), node)
    body, variable, low, high = node.args
    if not tree.has_op(tree.add(low, high), "infinity"):
        is_floor, empty = high.op == "floor", tree.sub(low, 1)
        count = tree.sub(high.args[0] if is_floor else high, empty)
        for name, bound in reversed([*least.items()]):
            count = tree.substitute(count, {name: tree.add(bound, name)})
        size = to_sympy(
            count, {name: sympy.Dummy(integer=True, nonnegative=True) for name in least}
        )
        if not (size.is_nonnegative if is_floor else (size + 1).is_positive):
            high = tree.call("max", high, empty)
    body = _unreversed(body, {**least, variable.args[0]: low})
    return tree.call(node.op, body, variable, low, high)


@cache
def _held(name: str) -> type:
    """Return a function of SymPy that stays as it is until its arguments are rational numbers."""

    def evaluated(_: type, *args: SymPyObject) -> SymPyObject | None:
        if not all(a.is_Rational for a in args):
            return None
        return to_symbolic(tree.call(name, *(a._sage_() for a in args)))._sympy_()

    return type(name, (sympy.Function,), {"eval": classmethod(evaluated), "__module__": __name__})


def applied(name: str, args: Sequence[SymPyObject]) -> SymPyObject:
    """Apply a function. One that SymPy lacks is defined, or else held."""
    record = function.record(node := tree.call(name, *"xyz"[: len(args)]))
    rule = _STRUCTURES.get(name, record.sympy)
    if callable(rule):
        return rule(sympy, *args)
    if rule == "":
        definition = function.rewritten(record.definition, node)
        return to_sympy(definition, dict(zip("xyz", args))) if definition else _held(name)(*args)
    callee = getattr(sympy, rule or name)
    return callee(*args) if args else callee


def sequence_to_sympy(
    formula: Node, index: str, first: int, values: dict[int, Node], symbols: Mapping[str, object]
) -> SymPyObject:
    """Return the formula from ``first`` on, with the listed values, and 0 elsewhere."""
    n = to_sympy(tree.symbol(index), symbols)
    pieces = [(to_sympy(value, symbols), sympy.Eq(n, k)) for k, value in values.items()]
    formula = _unreversed(formula, {index: tree.number(first)})
    return sympy.Piecewise(
        *pieces, *[(0, n < first)] * bool(first), (to_sympy(formula, symbols), True)
    )
