r"""
Reading the objects of Sage and of SymPy.

They are only taken apart: nothing here simplifies, compares or calls Maxima.
"""

import re
from itertools import count

from sage.all import QQ, ComplexBallField, RealBallField
from sage.symbolic.constants import Constant
from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator

from sage_hts.aliases import Ball, Input, Symbolic, SymPyObject
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.limits import check
from sage_hts.parsing import algebraic, functions, ranges, series, spellings, systems
from sage_hts.parsing.assembly import check_size, shallow, terms_in
from sage_hts.parsing.assumptions import is_sympy, sympy_name
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node, call


@shallow
def to_tree(obj: Input, with_sequences: bool = False) -> Node:
    """Return the tree of a number, a polynomial or an expression of Sage or SymPy."""
    return systems.resolved(marked_tree(obj, with_sequences))


def marked_tree(obj: Input, with_sequences: bool = False) -> Node:
    """Return that tree with the marks of ``systems``, for a caller who knows the ranges."""
    check_size(node := _ObjectReader().read(obj))
    for term in () if with_sequences else terms_in(node):
        raise UnsupportedInputError(
            f"cannot handle the undefined function {tree.name_of(term):.60}; if it is the unknown "
            "of a recurrence, use re_to_hts"
        )
    return node


class _ObjectReader:
    def __init__(self) -> None:
        self.lengths = count(10, 10)  # shared parts are read again, so the tree may be huge

    def read(self, obj: Input) -> Node:
        check("length", next(self.lengths), "the length of the expression")
        if isinstance(obj, Expression):
            return self._sage(obj)
        return self._sympy(obj) if is_sympy(obj) else algebraic.element_tree(obj, self.read)

    def _all(self, *objects: Input) -> list[Node]:
        return [*map(self.read, objects)]

    def _sage(self, obj: Symbolic) -> Node:
        head = obj.operator()
        if obj.is_symbol():
            return _symbol(repr(obj).rpartition(" ")[2])  # "k |--> k" if it is callable
        if head is None:
            try:
                value = obj.pyobject()
            except TypeError:
                raise InvalidInputError(f"expected an expression, not {obj!s:.60}") from None
            return _constant(value.name()) if isinstance(value, Constant) else self.read(value)
        name = head.name() if hasattr(head, "name") else None
        if name == "piecewise":
            return self._piecewise(obj)
        args = self._all(*obj.operands())
        if hasattr(head, "term_at"):  # a term of one of our sequences
            return head.term_at(*args)
        if isinstance(head, FDerivativeOperator) and not args[1:]:
            return series.primed(head.function().name(), len(head.parameter_set()), *args)
        if name is None:
            return _operation(getattr(head, "__name__", str(head)).removesuffix("_vararg"), args)
        return _function(name, args, type(head), isinstance(head, SymbolicFunction))

    def _piecewise(self, obj: Symbolic) -> Node:
        x, parts = self.read(obj.operands()[1]), list[Node]()
        for domain, value in obj.items():
            for span in domain:
                above = call("le" if span.lower_closed() else "lt", self.read(span.lower()), x)
                below = call("le" if span.upper_closed() else "lt", x, self.read(span.upper()))
                finite = (part for part in (above, below) if not tree.has_op(part, "infinity"))
                parts += ranges.join("and", finite), self.read(value)
        return call("cases", *parts)

    def _sympy(self, obj: SymPyObject) -> Node:
        match name := type(obj).__name__:
            case _ if obj.is_Rational:
                return self.read(obj._sage_())
            case "Float":
                raise algebraic.inexact()
            case "Indexed":
                return _term(str(obj.base), self._all(*obj.indices))
            case "Poly" | "PurePoly" | "AlgebraicNumber":
                return self.read(obj.as_expr())
            case "ComplexRootOf":
                return _sympy_root(obj)
            case "RootSum":
                (root,), body = obj.fun.args
                return call("root_sum", *self._all(body, root, obj.poly.as_expr(root)))
            case "Sum" | "Product" | "Integral":
                others = obj.function.free_symbols.difference(obj.variables)
                for twin in {*map(sympy_name, others)}.intersection(map(sympy_name, obj.variables)):
                    raise InvalidInputError(
                        f"the {name} has two symbols {twin:.60} with different assumptions, which "
                        "SymPy keeps apart; use one, or rename the other"
                    )
            case _ if obj.is_Symbol:
                return _symbol(sympy_name(obj))
        match name, args := self._all(*obj.args):
            case "Tuple" | "TupleArg" | "ExprCondPair", _:
                return call("list", *args)
            case _, []:
                return _constant(name)
        return _function(name, args, type(obj), type(type(obj)).__name__ == "UndefinedFunction")


def _term(name: str, args: list[Node]) -> Node:
    if len(args) != 1:
        raise UnsupportedInputError(f"the unknown {name:.60} must have one argument")
    return tree.term(args[0], name)


def _symbol(name: str) -> Node:
    if not name.isidentifier() or name[0] == "_":
        raise InvalidInputError(
            f"rename the symbol {name!r:.60}: a name is a letter, then letters, digits or _"
        )
    return tree.symbol(name)


def _function(name: str, args: list[Node], cls: type, is_undefined: bool) -> Node:
    """Apply the head of an object, which has this name and class."""
    if name not in ("chi", "root_sum", "root_of"):  # ours
        if is_undefined:
            return _term(name, args)
        # The name of a user's own class, such as F, says nothing.
        if not re.match(r"(sage|sympy|sage_hts)\b", str(cls.__module__)):
            raise UnsupportedInputError(f"cannot handle the function {name:.60}")
    match name, args:
        case "sum" | "product" | "growth_constant", _:  # the last is ours, and has no spelling
            return call(name, *args)
        case "exp", [tree.ONE]:
            return tree.EULER
        case "harmonic_number", [argument, tree.ONE]:
            return call(name, argument)
        case "Sum" | "Product", [body, *spans]:  # innermost first
            for span in spans:
                body = systems.marked("SymPy", name, call(name.lower(), body, *span.args))
            return body
        case "Subs", [Node("derivative", (body, x, y)), Node(_, (z,)), points] if y == z:
            return call("derivative", body, x, *points.args)
        case "Heaviside", _:
            return function.at("cases(eq(x, 0), y, true, iverson(lt(0, x)))", *args, tree.HALF)
        case "And" | "Or" | "Not", _:
            return call(name.lower(), *map(ranges.truth, args))
    return (_operation if name[0].isupper() else _apply)(name, args)


def _constant(name: str) -> Node:
    if name in ("NaN", "ComplexInfinity"):
        raise InvalidInputError(f"the expression holds an undefined value, {name}")
    if name not in spellings.HEADS:
        raise UnsupportedInputError(f"cannot handle the constant {name:.60}")
    return function.at(spellings.HEADS[name])


def _operation(name: str, args: list[Node]) -> Node:
    """Apply an operator of Python, or a class of SymPy with a capital."""
    match name.lower():
        case "tuple":
            return call("list", *args)
        case "add" | "mul" as op:
            return getattr(tree, op)(*functions.expressions(name, args))
    if formula := spellings.HEADS.get(name):
        return function.at(formula, *functions.expressions(name, args))
    return _apply(name, args)


def _apply(name: str, args: list[Node]) -> Node:
    if spellings.is_function(name):
        try:
            return functions.apply(name, args)
        except InvalidInputError as error:
            raise UnsupportedInputError(f"cannot handle this use of {name}: {error}") from None
    raise UnsupportedInputError(f"cannot handle the function {name:.60}")


def _sympy_root(root: SymPyObject) -> Node:
    poly = QQ["r"]([c._sage_() for c in reversed(root.poly.all_coeffs())])

    def ball(bits: int) -> Ball:
        parts = root.eval_approx(bits // 3 + 5).as_real_imag()
        point = ComplexBallField(bits)(*map(RealBallField(bits), map(str, parts)))
        # Among close roots, SymPy's digits are not all right; Newton's step bounds the error.
        return point.add_error(poly.degree() * abs(poly(point) / poly.derivative()(point)))

    return algebraic.algebraic_root(poly, ball)
