r"""
Sums with an infinite bound in an expression: their values, and their tails in the index.

Creative telescoping works as for a finite range, if the sum converges and the certificate times the
term tends to 0. For a fixed n, Stirling's formula gives the term the size
`k!^d |z|^k k^{\alpha n + \beta}`. So both hold if `d < 0`, or if `d = 0` and `|z| < 1`. If
`|z| = 1` they hold for those n at which the exponents are low enough.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("Sum_{k>=0} binomial(n + k, k)/2^k")
    2^(n + 1)
"""

from collections.abc import Callable
from contextlib import suppress

from sage.all import NN, QQ

from sage_hts.constants import elementary, regions
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.evaluation import Bindings
from sage_hts.constants.reliance import Record, rely
from sage_hts.errors import DivergenceError, InvalidInputError, UnsupportedInputError
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, total
from sage_hts.summation import rewriting
from sage_hts.summation.definite import PieceSum, Ray, spanned
from sage_hts.summation.infinite.products import product_of_formula
from sage_hts.summation.infinite.radicals import EXACT, SHARED
from sage_hts.summation.infinite.values import sum_of_formula
from sage_hts.summation.outcome import SumEquation
from sage_hts.summation.quotients import Quotient, lowered
from sage_hts.summation.rewriting import term_at, with_body, with_bounds
from sage_hts.summation.telescoping import IDENTITY
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class

_LATE = 12  # the index at which a sum is shown to diverge
_Rule = Callable[[TailReader, Node, Class], Tail]


class Growing(Obstacle):
    """A part of the summand has a divergent sum for all large n."""

    def __init__(self) -> None:
        super().__init__("a part of it diverges")


def direction(bound: Node) -> int:
    """Return the sign of an infinite bound, and 0 for a finite one."""
    sign, rest = tree.split_number(bound)
    if rest == (tree.INFINITY,) and sign:
        return int(sign.sign())
    if any(part == tree.INFINITY for part in (*tree.terms(bound), *rest)):
        raise InvalidInputError(f"{excerpt(bound)} is not a bound of a sum")
    return 0


def is_infinite(node: Node) -> bool:
    return any(map(direction, node.args[2:]))


def within_support(node: Node, index: str) -> Node:
    """
    End an infinite sum where a factor ``binomial(m, k)`` becomes 0, whatever the others are there.

    A divisor that vanishes there may be meant to cancel that 0, so then the range is kept.
    """
    body, variable, low, high = node.args
    name, factors = variable.args[0], tree.factors(body)
    divisors = (x.args[0] for x in tree.walk(body) if (forms.whole_exponent(x) or 0) < 0)
    if node.op != "sum" or any(name in tree.free_symbols(x) for x in divisors):
        return node
    for top in (f.args[0] for f in factors if f.op == "binomial" and f.args[1] == variable):
        low = tree.ZERO if direction(low) < 0 and name not in tree.free_symbols(top) else low
        if (
            direction(high) > 0
            and name != index
            and all(c in NN for c in forms.line(top, index) or [-1])
        ):
            high = top
    return with_bounds(node, low, high)


def _late_terms(reader: TailReader, node: Node, sign: int) -> Tail:
    """Return the tail of the summand towards one end."""
    variable = node.args[1]
    outward = term_at(node, tree.mul(sign, variable))
    try:
        return type(reader)(variable.args[0], outward).closed(outward, ALL)
    except UndefinedClass:
        raise UndefinedError(f"a term of {excerpt(node)} is undefined") from None
    except Obstacle:
        raise UnsupportedInputError(
            f"cannot handle {excerpt(node)}: its range is infinite, and its terms are not known to "
            "be of hypergeometric type"
        ) from None


def value(reader: TailReader, node: Node, bindings: Bindings) -> Constant:
    """Return the value of a sum. A term of the sequence in which it diverges is undefined."""
    try:
        return _value(reader, node, bindings)
    except DivergenceError as error:
        if reader.index in bindings and reader.varies(node):
            raise UndefinedError(str(error)) from None
        raise


def _value(reader: TailReader, node: Node, bindings: Bindings) -> Constant:
    """Return it from a bound to infinity, or over all integers; each end must converge."""
    node = within_support(node, reader.index)
    fixed = tree.substitute(node, {name: c.tree() for name, c in bindings.items()})
    (low, high), is_sum = node.args[2:], node.op == "sum"
    if direction(low) > 0 or direction(high) < 0:
        return ZERO if is_sum else ONE
    ends = {
        sign: (reader.value(bound, bindings) * sign).floor()
        for sign, bound in ((-1, low), (1, high))
        if not direction(bound)
    }
    lates = {sign: _late_terms(reader, fixed, sign) for sign in (1, -1) if sign not in ends}
    for sign, late in lates.items():
        ends[sign] = max(late.safe_from, -ends.get(-sign, -1), late.closed.defined_from()) - 1
    result = reader.value(with_bounds(node, -ends[-1], ends[1]), bindings)
    used = sorted(tree.free_symbols(node) & bindings.keys())
    try:
        for sign, late in lates.items():
            if is_sum:
                way = SHARED if used else EXACT
                result += sum_of_formula(late.closed, ends[sign] + 1, fixed.args[1].args[0], way)
            elif result:
                result *= product_of_formula(late.closed, ends[sign] + 1)
    except DivergenceError as error:
        place = "".join(f" at {name} = {bindings[name]}" for name in used)
        reason = str(error).replace(
            f"the {node.op} diverges", f"{excerpt(node)} diverges{place}", 1
        )
        raise DivergenceError(reason) from None
    except Obstacle as obstacle:
        raise UnsupportedInputError(f"cannot handle {excerpt(node)}: {obstacle.reason}") from None
    return result


def tail(reader: TailReader, node: Node, where: Class, telescoped: _Rule) -> Tail:
    """Return the tail of a sum with an infinite bound."""
    body, variable = node.args[:2]
    if not reader.varies(body):
        return _with_moving_bound(reader, node, where)
    try:
        return telescoped(reader, node, where)
    except UndefinedClass:
        raise
    except Obstacle as obstacle:
        if isinstance(obstacle, Growing):
            # Only the whole sum can prove that: another part may cancel this one.
            with suppress(UnsupportedInputError, UndefinedError):
                _value(reader, node, {reader.index: Constant.of(where[0] * _LATE + where[1])})
        if products := rewriting.separated(body, reader.index, variable.args[0]):
            with suppress(DivergenceError):
                return total(
                    reader.tail(f, where) * reader.tail(with_body(node, g), where)
                    for g, f in products.items()
                )
        with suppress(UnsupportedInputError, DivergenceError, UndefinedError, Obstacle):
            if entire := _entire(reader, node, where):
                return entire
        raise


def _entire(reader: TailReader, node: Node, where: Class) -> Tail | None:
    """Sum a power series at rational functions of the index, by the formula for a parameter."""
    body, variable, low, high = node.args
    name, bases = variable.args[0], []
    for factor in filter(reader.varies, forms.leaves(body)):
        if factor.op != "pow" or reader.varies(factor.args[1]):
            return None
        base = factor.args[0]
        if name in tree.free_symbols(base) or reader.closed(base, ALL).closed.as_ratio() is None:
            return None
        bases.append(reader.tail(tree.power(base, -1), where))  # its zeros are taken one by one
    if reader.varies(low) or reader.varies(high):
        return None
    in_parameter = _by_parameter(reader, node, where)
    return in_parameter and in_parameter.narrowed(*bases)


def _by_parameter(reader: TailReader, node: Node, where: Class) -> Tail | None:
    """Take the index for a parameter, if its late values meet the conditions for that."""
    with Record() as used:
        formula = _value(reader, node, {}).shrunk().tree()
    own = [c for c in used if reader.varies(c) and c.op in ("lt", "le")]
    holds = reader.closed(tree.call("iverson", tree.call("and", *own)), where)
    if holds.closed != Formula.constant(1):
        return None
    rely(c for c in used if not reader.varies(c))
    # Where a divisor vanishes the formula is no value, even if another factor is 0 there.
    parts = (reader.tail(part, where) for part in forms.leaves(formula, inverses=False))
    return reader.tail(formula, where).narrowed(holds, *parts)


def product_tail(reader: TailReader, node: Node, where: Class) -> Tail:
    """Return the tail of a product with an infinite bound."""
    body, variable, low, high = node.args
    is_whole = all(c.is_integer() for c in forms.line(low, reader.index) or [QQ((1, 2))])
    if direction(high) > 0 and is_whole and forms.is_rational(body, reader.index, variable.args[0]):
        # The terms of this sum are undefined where the factors are.
        poles = reader.tail(tree.call("sum", tree.mul(0, body), variable, low, high), where)
        # Counted from the lower bound, the factors have a fixed range.
        moved = term_at(node, tree.add(variable, low))
        if in_parameter := _by_parameter(
            reader, tree.call("product", moved, variable, 0, high), where
        ):
            return in_parameter.narrowed(poles)
    raise Obstacle("its range is infinite, and it depends on the index")


def _with_moving_bound(reader: TailReader, node: Node, where: Class) -> Tail:
    """Return the tail of a sum whose summand is free of the index: a constant less finite sums."""
    body, variable, low, high = node.args
    sign = direction(high) or -1
    try:
        fixed = _late_terms(reader, node, sign).safe_from
    except UndefinedError:
        raise UndefinedClass(where, first=0) from None
    if sign < 0:
        body = term_at(node, tree.neg(variable))
    bound = tree.call("ceil", low if sign > 0 else tree.neg(high))
    whole, more, less = (
        reader.tail(tree.call("sum", body, variable, *ends), where)
        for ends in ((fixed, tree.INFINITY), (bound, fixed - 1), (fixed, tree.sub(bound, 1)))
    )
    return whole + more - less


class EndlessSum(PieceSum):
    """The sum of a piece that may have infinitely many terms."""

    def equation(self) -> SumEquation:
        if not any(b for _, b, _ in self.borders):
            self.borders.add((0, 1, 0))
        gaps = self._gaps()
        signs = [sign for sign, gap in ((-1, gaps[0]), (1, gaps[-1])) if gap]
        if not signs:
            return super().equation()
        starts = [self._small_from(sign, self.quotient, True) for sign in signs]
        telescoper = self.piece.term.telescoper() if self.quotient else IDENTITY
        starts += [self._small_from(sign, telescoper.certificate, False) for sign in signs]
        windows, first = self.windows(telescoper)
        right = self.defects(windows, telescoper).narrowed(first=max(first, *starts))

        def value(n: int) -> Constant:
            points = spanned(windows, n)
            ends = {-1: points.start - 1, 1: points.stop}
            return sum((self._beyond(n, s, ends[s]) for s in signs), self.piece.total(n, points))

        return SumEquation(telescoper.operator(), right, value)

    def _beyond(self, n: int, sign: int, start: int) -> Constant:
        """Return the sum at one n, from ``start`` to one end."""
        late = self._term(Ray(0, n, sign, start), self.quotient)
        first = max(late.safe_from, late.closed.defined_from())
        head = self.piece.total(n, range(start, start + sign * first, sign))
        try:
            return head + sum_of_formula(late.closed, first, "k", SHARED)
        except DivergenceError:  # it says nothing about the sum of all pieces
            raise Obstacle("a part of it diverges at an early index") from None

    def _small_from(self, sign: int, quotient: Quotient, summable: bool) -> int:
        """Return from which n the factors times a rational function tend to 0, or are summable."""
        gammas = [(line, sign * line.k, e) for line, e in self.piece.term.gammas() if line.k]
        steepness = sum(step * e for _, step, e in gammas)
        if steepness < 0 or not quotient:
            return 0
        base = self.piece.term.bases[1] ** sign
        for _, step, e in gammas:
            base *= QQ(step) ** (step * e)
        size = steepness or (regions.squared_modulus(base) - 1).sign()
        if size < 0:
            return 0
        if size > 0:
            raise Growing
        rate = sum(line.n * e for line, _, e in gammas)
        excess = sum(((line.shift - QQ((1, 2))) * e for line, _, e in gammas), ZERO)
        powers = [(quotient.top, 1), *quotient.powers.items()]
        degree = sum(e * max([0, *(j for _, j in lowered(quotient.ground, p))]) for p, e in powers)
        excess = (excess + degree + int(summable and base == 1)).shrunk()
        if rate < 0 and not excess.ground.parameters():
            return max((elementary.real(excess) / -rate).floor() + 1, 0)
        if rate <= 0 and regions.has_positive_real_part(-excess):
            return 0
        if summable:
            raise Growing
        raise Obstacle("the boundary term of its recurrence does not vanish at infinity")
