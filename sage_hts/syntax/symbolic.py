r"""Trees as Sage's symbolic expressions, and the symbolic functions that those need."""

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache, partial, partialmethod
from typing import Any, TypeVar

import sage.all
from sage.all import AA, CIF, QQ, SR, ZZ, ComplexField, QQbar, latex
from sage.functions.other import symbolic_product, symbolic_sum
from sage.misc.misc_c import balanced_sum, prod
from sage.misc.persist import register_unpickle_override
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_hts.aliases import Polynomial, Rational, SageElement, SageRing, Symbolic, SymPyObject
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.syntax import forms, text, tree
from sage_hts.syntax.export import exported
from sage_hts.syntax.function import FUNCTIONS, at
from sage_hts.syntax.latex import indicator_latex
from sage_hts.syntax.tree import Node

T = TypeVar("T")


def rational(value: Symbolic) -> Rational:
    value = SR(value)
    return QQ(value.pyobject()) if value.is_numeric() and value.pyobject() in QQ else None


class OwnFunction(BuiltinFunction):
    """
    A symbolic function that Sage lacks.

    Sage and Maxima know it by a private name, so that it takes the place of none of theirs.
    """

    def __init__(self, op: str, size: int) -> None:
        super().__init__(f"sage_hts_{op}", nargs=size)
        self._op = op
        self._shown = "catalan_number" if op == "catalan" else op  # Sage's catalan is the constant

    def name(self) -> str:
        return getattr(self, "_shown", None) or str(super().name())

    __repr__ = name

    def _print_(self, *args: Symbolic) -> str:
        return f"{self._shown}({', '.join(map(repr, args))})"

    def _exported(self, system: str, *args: Symbolic) -> str:
        parts = (Node("name", (getattr(SR(a), f"_{system}_init_")(),)) for a in args)
        return f"({exported(system, tree.call(self._op, *parts))})"

    _mathematica_init_evaled_ = partialmethod(_exported, "mathematica")
    _maple_init_evaled_ = partialmethod(_exported, "maple")


class Chi(OwnFunction):
    r"""
    The indicator ``chi(n, j, m)``, which is 1 if `n \equiv j \pmod m` and 0 otherwise.

    As in the paper, ``chi(n, 0, 0)`` is 0.

    EXAMPLES::

        sage: from sage_hts import chi
        sage: n = var('n')
        sage: [chi(k, 1, 3) for k in range(5)]
        [0, 1, 0, 0, 1]
        sage: (n * chi(n, 1, 3)).subs(n=7)
        7
        sage: latex(chi(n, 1, 3))
        \chi_{\{n \equiv 1 \bmod 3\}}
    """

    def __init__(self) -> None:
        super().__init__("chi", 3)

    def __call__(self, *args: Symbolic, **options: object) -> Symbolic:
        # In Sage's ring, a symbol of SymPy would lose its assumptions.
        if len(args) == 3 and any(getattr(a, "free_symbols", None) for a in args):
            return self._sympy_(*args)
        return super().__call__(*args, **options)

    def _sympy_(self, n: Symbolic, j: Symbolic, m: Symbolic) -> SymPyObject:
        import sympy

        n, j, m = (sympy.sympify(a, strict=True) for a in (n, j, m))
        if m.is_number and self._eval_(0, 0, SR(m)) == 0:
            return sympy.Integer(0)
        return sympy.Piecewise((1, sympy.Eq(sympy.Mod(n - j, m), 0)), (0, True))

    def _eval_(self, n: Symbolic, j: Symbolic, m: Symbolic) -> Symbolic:
        index, remainder, modulus = map(rational, (n, j, m))
        if modulus is not None and (modulus not in ZZ or modulus < 0):
            raise InvalidInputError(f"the modulus of chi must be a natural number, not {m}")
        if modulus == 0:
            return ZZ.zero()
        if None in (index, remainder, modulus):
            return None
        return ZZ((index - remainder) / modulus in ZZ)

    def _evalf_(self, n: Symbolic, j: Symbolic, m: Symbolic, **_: object) -> Symbolic:
        return self._eval_(n, j, m)

    def _print_latex_(self, n: Symbolic, j: Symbolic, m: Symbolic) -> str:
        return indicator_latex(*(str(latex(a)) for a in (n, j, m)))


class RootSum(OwnFunction):
    """``root_sum(body, r, polynomial)``: the sum of the body over the roots ``r``."""

    def __init__(self) -> None:
        super().__init__("root_sum", 3)

    def _eval_(self, body: Symbolic, root: Symbolic, polynomial: Symbolic) -> Symbolic:
        body = SR(body)
        if (trace := _rational_trace(body, root, polynomial)) is not None:
            return trace
        # Once the other symbols are numbers, the sum can be spelled out.
        is_number = all(v.is_trivially_equal(root) for v in body.variables())
        numbers = _numeric_roots(polynomial, root) if is_number else None
        return None if numbers is None else sum(body.subs({root: SR(z)}) for z in numbers)

    def _tderivative_(
        self, body: Symbolic, root: Symbolic, polynomial: Symbolic, diff_param: int
    ) -> Symbolic:
        # A root moves with the coefficients of its polynomial.
        motion = -polynomial.derivative(diff_param) / polynomial.derivative(root)
        derivative = body.derivative(diff_param) + body.derivative(root) * motion
        return self(derivative, root, polynomial)


def _rational_trace(body: Symbolic, root: Symbolic, polynomial: Symbolic) -> Symbolic:
    """Sum a rational function over the roots, without PARI, which Sage's ``series`` cannot call."""
    names = sorted({*map(str, body.variables() + polynomial.variables())} - {str(root)})
    ring = (QQ[tuple(names)].fraction_field() if names else QQ)[str(root)]
    symbols = ring.gens_dict() | ring.base_ring().gens_dict()

    def converted(part: Symbolic) -> SageElement:
        match part.operator(), part.operands():
            case None, _:
                return ring(symbols[str(part)] if part.is_symbol() else QQ(part.pyobject()))
            case operator.pow, (base, exponent):
                return converted(base) ** ZZ(exponent.pyobject())
            case head, operands if head in (add_vararg, mul_vararg):
                return head(*map(converted, operands))
        raise TypeError

    try:
        value, modulus = converted(body), ring(converted(polynomial))
        top, bottom = value.numerator(), ring(value.denominator())
        residues = top * bottom.inverse_mod(modulus) * modulus.derivative() % modulus
    except (TypeError, ValueError, ArithmeticError):
        return None
    return SR(residues[modulus.degree() - 1] / modulus.leading_coefficient())


chi, root_sum = Chi(), RootSum()
# Expressions that were pickled in format 1 name the module that these had then.
register_unpickle_override("sage_hts.rendering.symbolic", "Chi", Chi)
register_unpickle_override("sage_hts.rendering.symbolic", "RootSum", RootSum)
_MANY_ROOTS = 12
_FUNCTIONS = QQ["r"].fraction_field()


def to_symbolic(node: Node, roots: Mapping[str, Symbolic] | None = None) -> Symbolic:
    """Return an element of ``SR``. Sums over roots are spelled out if they have no parameters."""
    roots = roots or {}
    for name, root in roots.items() if node.op != "number" else ():
        # QQbar keeps each operation, and repeats it for more digits, so it gets few.
        if (value := _rational_function(node, name)) is not None:
            return SR(value(root))
    match node:
        case Node("number", (value,)):
            return SR(value)
        case Node("symbol", (name,)):
            return SR.symbol(name)
        case tree.INFINITY:
            return SR(sage.all.oo)
        case Node("root_of"):
            return SR(_algebraic(node))
        case Node("root_sum", (body, Node(_, (name,)), polynomial)):
            if numbers := _numeric_roots(to_symbolic(polynomial, roots), SR.symbol(name)):
                apart = _set_apart(body, name) if len(numbers) > _MANY_ROOTS else body
                bodies = (apart if z.interval_fast(CIF).imag() < 0 else body for z in numbers)
                return balanced_sum(
                    [to_symbolic(b, {**roots, name: z}) for b, z in zip(bodies, numbers)]
                )
    match node.op, args := [to_symbolic(a, roots) for a in node.args]:
        case "add", _:
            return balanced_sum(args)
        case "mul", _:
            return prod(args)
        case "pow", _:
            return pow(*args)
        case "sum", _:
            return symbolic_sum(*args, hold=True)
        case "product", _:
            return _product(*args)
        case "list", _:
            return tuple(args)
        case "root_sum", _:
            return SR(root_sum(*args))
        case op, _ if op in FUNCTIONS:
            rule = FUNCTIONS[op].sage or op
            function = getattr(sage.all, rule) if isinstance(rule, str) else rule
            return SR(function(*args) if args else function)
    raise UnsupportedInputError(f"{text.excerpt(node)} has no symbolic form")


def _set_apart(node: Node, name: str) -> Node:
    """Write ``r^n`` as ``(2*r)^n/2^n``: SR sorts by base, and QQbar is slow to order conjugates."""
    match node:
        case Node("pow", (base, power)) if power.op != "number" and name in tree.free_symbols(base):
            return at("(2*x)^y*(1/2)^y", base, power)
        case Node("add" | "mul"):
            return tree.mapped(partial(_set_apart, name=name), node)
    return node


@lru_cache(maxsize=4096)
def _rational_function(node: Node, name: str) -> Symbolic:
    """Return a tree as a rational function of one symbol over QQ, or ``None``."""
    if not forms.is_rational(node) or tree.free_symbols(node) - {name}:
        return None
    return forms.value(
        node, lambda leaf: _FUNCTIONS(*leaf.args) if leaf.op == "number" else _FUNCTIONS.gen()
    )


def _numeric_roots(polynomial: Symbolic, variable: Symbolic) -> list[Symbolic] | None:
    """Return the roots in ``QQbar``, or ``None`` if the coefficients are not algebraic numbers."""
    if len(polynomial.variables()) != 1:
        return None
    coefficients = polynomial.expand().list(variable)
    field = QQbar if None in map(rational, coefficients) else QQ
    try:
        poly = field["r"]([*map(field, coefficients)])
    except (TypeError, ValueError, NotImplementedError):
        return None
    return _roots(poly)


@lru_cache(maxsize=64)  # roots that are one object are equal without a computation
def _roots(poly: Polynomial) -> list[Symbolic]:
    return [z for z, times in poly.roots(QQbar) for _ in range(times)]


def _product(body: Symbolic, variable: Symbolic, low: Symbolic, high: Symbolic) -> Symbolic:
    """Write a product; that of a monic polynomial, with Gamma functions."""
    rising: Any = FUNCTIONS["rising_factorial"].sage
    coefficients: Any = body.expand().list(variable) if body.is_polynomial(variable) else [0]
    match coefficients:
        case [*_, leading] if rational(leading) != 1:
            return symbolic_product(body, variable, low, high, hold=True)
        case [c, b, _]:
            root = (b**2 - 4 * c).expand().sqrt()
            roots = [(root - b) / 2, (-root - b) / 2]
        case _:
            roots = _numeric_roots(body, variable) or []
    if not roots:
        return root_sum(rising(low - variable, high - low + 1).log(hold=True), variable, body).exp()
    return prod(rising(low - SR(z), high - low + 1) for z in roots)


def _algebraic(node: Node) -> Symbolic:
    polynomial, root, near = map(to_symbolic, node.args)
    ring = QQbar if tree.has_op(node.args[2], "I") else AA
    roots = QQ["r"](polynomial.list(root)).roots(ring, multiplicities=False)
    return nearest(roots, near, lambda z, field: field(z))


def nearest(roots: list[T], near: Symbolic, value: Callable[[T, SageRing], SageElement]) -> T:
    """Return the root that ``near`` names, in a precision that tells it from the next one."""
    for bits in (4**i for i in range(4, 10)):
        field, point = ComplexField(bits), near.n(bits)
        gaps = [abs(value(z, field) - point) for z in roots]
        least, *others = sorted(gaps)
        if not others or others[0] - least > abs(point) >> bits // 4:
            return roots[gaps.index(least)]
    raise UnsupportedInputError("cannot tell the conjugates of an algebraic constant apart")
