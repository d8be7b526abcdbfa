r"""
Roots, exponentials, logarithms and trigonometric functions of constants.

Each result is reduced by the standard relations to algebraic numbers and atoms, and every function
takes its principal value. A step that needs a parameter to be positive or real says so to
:mod:`~sage_hts.constants.reliance`.

EXAMPLES::

    sage: from sage_hts.constants.elementary import cos, pi
    sage: cos(pi()/3).rational()
    1/2
"""

from contextlib import suppress
from functools import cache, partial, reduce
from itertools import starmap

from sage.all import QQ, ZZ

from sage_hts import limits
from sage_hts.aliases import Ball, Polynomial, Rational, Scalar
from sage_hts.constants import evaluation, reliance, torsion
from sage_hts.constants import ground as grounds
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.ground import GroundField
from sage_hts.constants.numbers import PRECISIONS, Approximation, square_root
from sage_hts.constants.rational_functions import RationalFunctions
from sage_hts.constants.reliance import Record, rely
from sage_hts.constants.trees import elements, radicals
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.syntax import function, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node


@cache
def pi() -> Constant:
    return Constant.atom(tree.PI)


def root_of_unity(turns: Rational) -> Constant:
    """Return ``exp(2*pi*I*turns)`` for a rational number of turns."""
    turns = QQ(turns)
    numbers, root = radicals.cyclotomic(int(turns.denominator()))
    return Constant.algebraic(numbers, root ** (turns.numerator() % turns.denominator()))


def imaginary_unit() -> Constant:
    return root_of_unity(QQ((1, 4)))


def turns_of(c: Constant) -> Rational:
    """Return ``t`` in (-1/2, 1/2] with ``c = exp(2*pi*I*t)``, or ``None`` if it is irrational."""
    order = torsion.unity_order(c.ground.field, c.value) if c else None
    if order is None:
        return None
    c = c.shrunk()
    turns = nearest_turn(c.ball, order)
    if c.ground.parameters():
        # sqrt(1 - x)/sqrt(x - 1) is I or -I. A common field is refused unless one holds throughout.
        grounds.join(c.ground, root_of_unity(turns).ground)
    return turns


def nearest_turn(value: Approximation, order: int) -> Rational:
    """Return the argument of a number in turns, given that it is a multiple of ``1/order``."""
    balls = map(value, PRECISIONS[:4])
    point = next((z.mid() for z in balls if z.accuracy() > ZZ(order).nbits() + 8), None)
    if point is None:
        raise UnsupportedInputError("cannot find the branch of a root or a logarithm")
    steps = (point.argument() * order / (2 * point.real().parent().pi())).round() % order
    return QQ((steps if 2 * steps <= order else steps - order, order))


def check_real_parameters(c: Constant) -> None:
    """Refuse a parameter of which nothing may be assumed."""
    for name in c.ground.parameters():
        reliance.real(name)


def _monomial_part(c: Constant) -> tuple[Rational, list[tuple[Node, Rational]], Constant]:
    """Split off a positive rational number and powers of atoms; return those and the rest."""
    top, bottom = c.ground.expand(c.value)
    powers = []
    for i, atom in enumerate(c.ground.atoms):
        exponent = QQ((min(e[i] for e in top) - min(e[i] for e in bottom), atom.root))
        if exponent:
            powers.append((atom.base, exponent))
            c /= Constant.atom(atom.base, exponent)
    if not c.shrunk().ground.atoms:
        return QQ.one(), powers, c.shrunk()
    content = abs(tree.split_number(c.tree())[0])
    return content, powers, (c / content).shrunk()


def _beside_cut(c: Constant) -> int:
    """Return the side of the negative axis of a number that balls may take to be on it, or 0."""
    if c.ground.parameters() or not meets_cut(c.ball()) or c.is_real():
        return 0
    for ball in map(c.ball, PRECISIONS):
        if not ball.imag().contains_zero():
            return (1 if ball.imag() > 0 else -1) * (ball.real() < 0)
    raise UnsupportedInputError(f"cannot find the branch of a root of {c}")


def _root_ball(c: Constant, degree: int) -> Approximation:
    side = _beside_cut(c)

    def ball(bits: int) -> Ball:
        z = c.ball(bits)
        turn = (z.parent()(side) / degree).exppii()
        return grounds.principal_root(-z if side else z, degree) * turn

    return ball


def root(c: Constant, degree: int, any_branch: bool = False) -> Constant:
    """Return the principal root, or whichever root is at hand."""
    c = c.shrunk()
    if degree == 1 or not c or c == 1:
        return c
    if not c.ground.atoms:
        return _algebraic_root(c, degree)
    content, powers, rest = _monomial_part(c)
    if any_branch:
        with Record():
            return _root_by_parts(degree, content, powers, rest)
    if rest.ground.parameters():
        # The root of a product need not be the product of the roots, so these factors stay in.
        inside = [pair for pair in powers if pair[0] != tree.PI]
        powers = [pair for pair in powers if pair not in inside]
        rest = reduce(Constant.__mul__, starmap(Constant.atom, inside), rest).shrunk()
    result = _root_by_parts(degree, content, powers, rest)
    if _keeps_argument(powers, rest):
        return result
    wanted = _root_ball(c, degree)
    result *= root_of_unity(
        nearest_turn(lambda bits: wanted(4 * bits) / result.ball(4 * bits), degree)
    )
    if all(_is_positive(base) for base, _ in powers):
        rely(map(reliance.positive, c.ground.parameters()))
    else:
        grounds.check_branch(result.ground, result.value, degree, c.tree())
    return result


def _keeps_argument(powers: list[tuple[Node, Rational]], rest: Constant) -> bool:
    """Tell whether the arguments of these factors add up to that of their product, everywhere."""
    others = [(base, exponent) for base, exponent in powers if base != tree.PI]
    if len(others) != 1:
        return not others
    ((base, exponent),) = others
    is_small = base.op != "exp" and -1 < exponent <= 1
    return is_small and not rest.ground.parameters() and rest.is_real() and rest.sign() > 0


def either_square_root(c: Constant) -> Constant:
    """Return either root, with the square factors of a rational function outside it."""
    c, outside = c.shrunk(), Constant.of(1)
    if isinstance(field := c.ground.field, RationalFunctions):
        for side, sign in ((c.value.numerator(), 1), (c.value.denominator(), -1)):
            for factor, times in () if side.is_constant() else side.factor():
                if len(field.terms(factor)) > 1:
                    outside *= Constant(c.ground, field.fraction(factor)) ** (sign * times // 2)
    return outside * root(c / outside**2, 2, any_branch=True)


def low_roots(ground: GroundField, monic: Polynomial) -> list[Constant]:
    """Return the roots of a polynomial of degree 1 or 2."""
    last, middle, *_ = (Constant(ground, c).shrunk() for c in monic.list())
    if monic.degree() == 1:
        return [-last]
    gap = either_square_root(middle * middle - last * 4)
    return [(gap - middle) / 2, (-gap - middle) / 2]


def _is_positive(base: Node) -> bool:
    return base.op == "symbol" or base == tree.PI


def _root_by_parts(
    degree: int, content: Rational, powers: list[tuple[Node, Rational]], rest: Constant
) -> Constant:
    result = root(Constant.of(content), degree)
    for base, exponent in powers:
        if base.op != "exp" and exponent / degree not in ZZ and _beside_cut(Constant.atom(base)):
            raise UnsupportedInputError(f"cannot find the branch of a root of {excerpt(base)}")
        result *= Constant.atom(base, exponent / degree)
    if rest.ground.atoms:
        limits.check("field_degree", degree, "the degree of a root")
        if side := _beside_cut(rest):
            rest, result = -rest, result * root_of_unity(QQ((side, 2 * degree)))
        for prime in (p for p, e in ZZ(degree).factor() for _ in range(e)):
            radical = grounds.Radical(rest.tree(), int(prime), rest.ground, rest.value)
            ground = grounds.with_radical(rest.ground, radical)
            rest = Constant(ground, grounds.radical_value(ground, radical))
        return result * rest
    return result * root(rest, degree)


def _algebraic_root(c: Constant, degree: int) -> Constant:
    value = c.rational()
    if value is not None and value > 0 and (exact := torsion.rational_root(value, degree)):
        return Constant.of(exact)
    if (turns := turns_of(c)) is not None:
        return root_of_unity(turns / degree)
    if value is not None and degree == 2:
        return Constant.algebraic(*square_root(value))
    limits.check("field_degree", degree, "the degree of a root")
    numbers = c.ground.numbers
    poly = numbers.field.n**degree - c.value
    return Constant.algebraic(*numbers.adjoin(poly, _root_ball(c, degree))).shrunk()


def power(base: Constant, exponent: Constant) -> Constant:
    ratio = exponent.rational()
    if not base and exponent:
        if real(exponent).sign() <= 0:
            raise UndefinedError("division by zero")
        return base
    if ratio is not None:
        return root(base, int(ratio.denominator())) ** ratio.numerator()
    rational = part_at(exponent, tree.ONE)
    return power(base, Constant.of(rational)) * exp((exponent - rational) * log(base))


def _terms(c: Constant) -> list[tuple[Rational, Node]]:
    c = c.shrunk()
    return elements.expanded_terms(c.ground, c.value) if c else []


def part_at(c: Constant, node: Node) -> Rational:
    """Return the rational coefficient of ``node`` in the expanded constant."""
    return sum((q for q, x in _terms(c) if x == node), QQ.zero())


def exp(c: Constant) -> Constant:
    return reduce(Constant.__mul__, (_exp_of_term(*term) for term in _terms(c)), ONE)


@remembered
def _exp_of_term(coefficient: Rational, node: Node) -> Constant:
    factors, scale = tree.factors(node), Constant.of(coefficient)
    if node.op == "log":
        return power(evaluation.evaluate(node.args[0]), scale)
    if factors == (tree.IMAGINARY, tree.PI):
        return root_of_unity(coefficient / 2)
    if len(factors) == 2 and factors[0] == tree.IMAGINARY and factors[1].op in _CIS:
        return power(evaluation.evaluate(function.at(_CIS[factors[1].op], *factors[1].args)), scale)
    return Constant.atom(tree.call("exp", node), coefficient)


def log(c: Constant) -> Constant:
    c = c.shrunk()
    if not c:
        raise UndefinedError("the logarithm of zero")
    if not c.ground.atoms:
        return _algebraic_log(c)
    content, powers, rest = _monomial_part(c)
    if not _keeps_argument(powers, rest):
        rely(reliance.positive(base.args[0]) for base, _ in powers if base.op == "symbol")
    result = log(Constant.of(content))
    for base, exponent in powers:
        if base.op == "exp" and is_plainly_real(evaluation.evaluate(base.args[0])):
            result += evaluation.evaluate(base.args[0]) * exponent
        elif _is_positive(base):
            result += Constant.atom(tree.call("log", base)) * exponent
        else:
            rest *= Constant.atom(base, exponent)
    rest = rest.shrunk()
    last = Constant.atom(tree.call("log", rest.tree())) if rest.ground.atoms else log(rest)
    return result + last


def is_plainly_real(c: Constant) -> bool:
    """Tell whether ``c`` is seen to be real. Only a "yes" relies on anything."""
    with Record() as used, suppress(UnsupportedInputError):
        is_real = False
        is_real = c == conjugate(c)
    rely(used if is_real else ())
    return is_real


def _algebraic_log(c: Constant) -> Constant:
    value = c.rational()
    if value is not None and value > 0:
        result = ZERO
        for part, sign in ((value.numerator(), 1), (value.denominator(), -1)):
            if part.nbits() > 160 and not part.perfect_power()[0].nbits() <= 160:
                raise UnsupportedInputError("cannot factor the large argument of a logarithm")
            for prime, e in part.factor():
                result += Constant.atom(tree.call("log", prime)) * (sign * e)
        return result
    # If a power is rational, the number is a real radical times a root of unity.
    degree = c.ground.numbers.degree
    size = abs(c.ground.numbers.field.minimal_polynomial(c.value)[0])
    if (turns := turns_of(c**degree / size)) is not None:
        order = degree * int(turns.denominator())
        angle = pi() * imaginary_unit() * 2 * nearest_turn(c.ball, order)
        return log(Constant.of(size)) / degree + angle
    return Constant.atom(tree.call("log", c.tree()))


def cis(c: Constant) -> Constant:
    """Return ``exp(I*c)``."""
    return exp(c * imaginary_unit())


def cos(c: Constant) -> Constant:
    return _cosine(c.ground, c.value, 0)


def sin(c: Constant) -> Constant:
    return _cosine(c.ground, c.value, -1)


@remembered
def _cosine(ground: GroundField, value: Scalar, quarters: int) -> Constant:
    """Return the cosine of an angle plus some quarter turns."""
    angle, extra = Constant(ground, value), QQ((quarters, 4))
    if (ground.atoms or not angle) and (turns := (angle / pi() / 2).rational()) is not None:
        turns += extra
        return Constant.algebraic(*radicals.cosine(abs(turns - turns.round())))
    point = cis(angle) * root_of_unity(extra)
    return ((point + ~point) / 2).shrunk()


def cosh(c: Constant) -> Constant:
    return ((exp(c) + exp(-c)) / 2).shrunk()


def sinh(c: Constant) -> Constant:
    return ((exp(c) - exp(-c)) / 2).shrunk()


# The values of exp(I*f(x)) for the inverse functions that are atoms.
_CIS = {"arcsin": "(1 - x^2)^(1/2) + I*x", "arctan": "(1 + I*x)/(1 + x^2)^(1/2)"}


def odd_atom(name: str, c: Constant) -> Constant:
    """Return the value of an odd function as an atom."""
    if not c:
        return c
    if _terms(c)[0][0] < 0:
        return -odd_atom(name, -c)
    return Constant.atom(tree.call(name, c.shrunk().tree()))


def inverse_circular(name: str, c: Constant) -> Constant:
    """Return ``arcsin(c)`` or ``arctan(c)``."""
    c = c.shrunk()
    # By Niven's theorem, no other rational number gives a rational multiple of pi.
    is_generic = c.ground.atoms or (ratio := c.rational()) is not None and ratio.height() > 2
    turns = None if is_generic else turns_of(evaluation.evaluate(function.at(_CIS[name], c.tree())))
    return odd_atom(name, c) if turns is None else pi() * 2 * turns


# On its cut, the conjugate of a function is its value at the conjugates, plus pi times this.
_JUMPS = {
    **dict.fromkeys(("log", "cos_integral", "cosh_integral"), "-2*I"),
    "exp_integral_e1": "2*I",
    "Ei": "0",
    "arcsin": "sign(x) - 2*arcsin(x)/pi",
    "arctan": "sign(I*x)",
    "polylog": "2*I*log(y)^(x - 1)/gamma(x)",
    "pow": "(exp(-2*pi*I*y) - 1)*x^y/pi",
    **{name: f"(exp(-2*pi*I*x) - 1)*{name}(x, y)/pi" for name in ("bessel_J", "bessel_I")},
}


def conjugate_tree(node: Node, by_moduli: bool = False) -> Node:
    """
    Return the complex conjugate of a tree that we wrote, where parameters are real.

    With ``by_moduli``, that of ``log(x)`` is written as ``log(abs(x)^2) - log(x)``.
    """
    if node == tree.IMAGINARY:
        return tree.neg(node)
    mirrored = tree.mapped(partial(conjugate_tree, by_moduli=by_moduli), node)
    if node.op == "log" and by_moduli:
        return tree.sub(tree.call("log", tree.mul(*node.args, *mirrored.args)), node)
    if node.op == "pow":
        edge = node.args[0] if evaluation.evaluate(node.args[1]).integer() is None else None
    else:
        edge = function.rewritten(function.record(node).cut, node)
    if edge is None or (on_cut := _is_negative(evaluation.evaluate(edge))) is False:
        return mirrored
    if not on_cut or node.op not in _JUMPS:
        raise UnsupportedInputError(f"cannot tell whether {evaluation.evaluate(node)} is real")
    return tree.add(mirrored, tree.mul(tree.PI, function.at(_JUMPS[node.op], *mirrored.args)))


def meets_cut(ball: Ball) -> bool:
    return bool(ball.imag().contains_zero() and not ball.real() > 0)


def is_negative(c: Constant) -> bool | None:
    """Decide this for almost all values of the parameters at once, or return ``None``."""
    with Record() as used:
        answer = _is_negative(c)
    # Almost no complex values of the parameters make it negative.
    rely(used if answer else ())
    return answer


def _is_negative(c: Constant) -> bool | None:
    """Decide this for almost all positive values of the parameters, or return ``None``."""
    c = c.shrunk()
    if not c.ground.parameters():
        return meets_cut(c.ball()) and c.is_real() and c.sign() < 0
    # An analytic function that is not real everywhere is so almost nowhere.
    if (c - conjugate(c)).is_nonzero():
        return False
    return None if (sign := written_sign(c.tree())) is None else sign < 0


def written_sign(node: Node) -> int | None:
    """Return the sign at almost all positive parameters, if the form of the tree proves it."""
    op, args, names = node.op, node.args, tree.free_symbols(node)
    if not names:
        return c.sign() if (c := evaluation.evaluate(node)).is_real() else None
    if op == "symbol":
        rely(map(reliance.positive, names))
        return 1
    if op == "abs" or op == "gamma" and written_sign(args[0]) == 1:
        return 1
    if op == "exp" or op == "pow" and args[1].op == "number" and args[1].args[0] / 2 in ZZ:
        return 1 if is_plainly_real(evaluation.evaluate(args[0])) else None
    if op == "log" and written_sign(args[0]) == 1:
        return written_sign((evaluation.evaluate(args[0]) - 1).tree())
    if op in ("arctan", "erf", "erfi", "sin_integral", "sinh_integral"):
        return written_sign(args[0])
    if op not in ("add", "mul", "pow"):
        return None
    first, *others = signs = [*map(written_sign, args)]
    if op == "pow":
        exponent = evaluation.evaluate(args[1])
        return first if exponent.integer() or first == 1 and is_plainly_real(exponent) else None
    if op == "mul":
        return None if None in signs else (-1) ** signs.count(-1)
    if first and all(sign == first for sign in others):
        return first
    if None not in signs and (count := len(evaluation.evaluate(node).ground.radicals)):
        # A difference of positive numbers has the sign of that of their squares.
        plus = evaluation.evaluate(tree.add(*(a for a, s in zip(args, signs) if s == 1)))
        squares = (plus**2 - (plus - evaluation.evaluate(node)) ** 2).shrunk()
        if len(squares.ground.radicals) < count:
            return written_sign(squares.tree())
    with suppress(InvalidInputError):
        ground, poly = evaluation.polynomial_of(node, min(names))
        if ground.field.ring is QQ and not any(
            e % 2 and f.number_of_roots_in_interval(0) for f, e in ground.field.factor(poly)
        ):
            rely(map(reliance.positive, names))
            return int(poly.leading_coefficient().sign())
    return None


def conjugate(c: Constant, by_moduli: bool = False) -> Constant:
    if c.rational() is not None:
        return c
    c = c.shrunk()
    rely(map(reliance.real, c.ground.parameters()))
    return evaluation.evaluate(conjugate_tree(c.tree(), by_moduli))


def real(c: Constant) -> Constant:
    return (c + conjugate(c)) / 2
