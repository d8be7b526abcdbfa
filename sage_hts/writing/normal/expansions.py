r"""
Asymptotic expansions as trees.

Conjugate terms become a cosine and a sine. A root that has no radicals gets a letter, since the
coefficients are polynomials in it; so does a constant that is known by its digits alone.

EXAMPLES::

    sage: from sage_hts.analysis.expansion import Expansion
    sage: from sage_hts.syntax.text import to_text
    sage: from sage_hts.writing.normal.expansions import written_on
    sage: line = written_on((Expansion.index(3) + 1)**(1/2), (1, 0), 2, "n")
    sage: [to_text(node) for node in line[1:]]
    ['sqrt(n)', '1 + 1/(2*n)', '1/n^2']
"""

from collections.abc import Iterator
from typing import NamedTuple

from sage.all import QQ, gcd, prod

from sage_hts.aliases import Rational
from sage_hts.analysis import digits
from sage_hts.analysis.expansion import Expansion, TooShallow, confirm, refine_for
from sage_hts.analysis.logarithms import LOG_NAME, InLogarithm
from sage_hts.analysis.places import BITS, Number, squared_modulus
from sage_hts.analysis.scales import FLAT, Scale, Size, compare
from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.elementary import imaginary_unit
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.ground import contains
from sage_hts.constants.towers import Subfield
from sage_hts.constants.trees.elements import without_unit
from sage_hts.syntax import tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms import periodic
from sage_hts.terms.periodic import Class
from sage_hts.writing.layout import geometric


class ClassLine(NamedTuple):
    """On the class ``where``, the terms are ``front*(body + O(error))``."""

    where: Class
    front: Node
    body: Node
    error: Node


class WrittenExpansion(NamedTuple):
    """Lines that cover all classes, and the constants that letters in them stand for."""

    lines: list[ClassLine]
    letters: dict[str, Node]


def with_letters(lines: list[ClassLine], index: str) -> WrittenExpansion:
    """Join the lines of all classes, and name their long constants."""
    taken = {index}.union(*(tree.free_symbols(node) for line in lines for node in line[1:]))
    names: dict[Node, str] = {}

    def named(node: Node) -> Node:
        if node.op not in ("root_of", digits.NAME):
            return tree.mapped(named, node)
        fresh = tree.fresh_name("r" if node.op == "root_of" else "C", taken | {*names.values()})
        return tree.symbol(names.setdefault(node, fresh))

    lines = [ClassLine(where, *map(named, nodes)) for where, *nodes in _merged(lines)]
    return WrittenExpansion(lines, {name: node for node, name in names.items()})


def _merged(lines: list[ClassLine]) -> list[ClassLine]:
    """Join classes that are written alike and make up a coarser one."""
    left, queue = {*lines}, [*lines]
    for line in queue:
        modulus, residue = line.where
        for prime in periodic.prime_divisors(modulus):
            step = modulus // prime
            first = residue % step
            family = {line._replace(where=(modulus, j)) for j in range(first, modulus, step)}
            if family <= left:
                joined = line._replace(where=(step, first))
                left = (left - family) | {joined}
                queue.append(joined)
    return sorted(left, key=lambda line: line.where[::-1])


def _real_part(c: Constant) -> Constant:
    return elementary.real(c).shrunk()


def _imaginary_part(c: Constant) -> Constant:
    return ((c - _real_part(c)) / imaginary_unit()).shrunk()


def _power(base: Node, exponent: Node) -> Node:
    if base == tree.ONE or exponent == tree.ZERO:
        return tree.ONE
    return tree.power(base, exponent)


def _product(*factors: Node) -> Node:
    """Write a product, with the square roots of numbers, pi and the index under one sign."""
    number, parts = tree.split_number(tree.mul(*factors))
    radicals = [f for f in parts if f.op == "pow" and all(a.op == "number" for a in f.args)]
    exponents = periodic.collect((f.args[0], f.args[1].args[0]) for f in radicals)
    number *= prod(base.args[0] ** e.floor() for base, e in exponents.items())
    parts = (
        *(tree.power(b, e - e.floor()) for b, e in sorted(exponents.items()) if e != e.floor()),
        *(f for f in parts if f not in radicals),
    )
    for half in (tree.HALF, tree.neg(tree.HALF)):
        roots = [
            f for f in parts if f.op == "pow" and f.args[1] == half and _is_positive(f.args[0])
        ]
        if roots[1:]:
            root = tree.power(tree.scaled(1, tree.mul(*(f.args[0] for f in roots))), half)
            parts = tuple(root if f is roots[0] else f for f in parts if f not in roots[1:])
    return tree.mul(number, *parts) if number else tree.ZERO


def _is_positive(node: Node) -> bool:
    return node.op in ("pi", "symbol") or node.op == "number" and node.args[0] > 0


def _angle(base: Number) -> Node:
    """Write the argument of a number in the upper half plane."""
    if base.turns is not None:
        return tree.scaled(2 * base.turns, tree.PI)
    value = base.constant
    for factor in tree.factors(value.tree()):
        if factor.op == "exp" and tree.IMAGINARY in tree.factors(factor.args[0]):
            angle = without_unit(factor.args[0])
            rest = Number.of(value / elementary.cis(evaluate(angle)))
            if rest.turns == 0:
                return angle
    real = _real_part(value)
    tangent = _imaginary_part(value) / real
    acute = tree.call("arctan", (tangent * real.sign()).shrunk().tree())
    return acute if real.sign() > 0 else tree.sub(tree.PI, acute)


def written_on(expansion: Expansion, where: Class, order: int, index: str) -> ClassLine:
    """Write an expansion with a relative error of O(1/n^order), or of that times logarithms."""
    if not expansion:
        return ClassLine(where, tree.ONE, tree.ZERO, tree.ZERO)
    leading = expansion.outline(where).leading
    top = min(leading, key=lambda part: not part.is_steady).size.lowered()
    floor = top.lowered(order)
    if expansion.rest and compare(expansion.rest.size.lowered(), floor) >= 0:
        raise TooShallow
    shown = {size: c for size, c in expansion.terms.items() if compare(size, floor) > 0}
    if len({size.scale for size in shown}) > 1:
        refine_for(size for size in shown if all(c.is_real for c in size.scale.slow.values()))
    confirm(InLogarithm(shown[top]).leading)
    omitted = (c for size, c in expansion.terms.items() if not compare(size, floor))
    logs = max((InLogarithm(c).degree for c in omitted), default=0)
    return _LineWriter(where, index, shown, top).line(order, logs)


class _WrittenTerm(NamedTuple):
    """The term ``coefficient*wave*n^exponent``, relative to the largest."""

    exponent: Constant
    coefficient: Constant
    wave: Node = tree.ONE


class _LineWriter:
    def __init__(self, where: Class, index: str, terms: dict[Size, Constant], top: Size) -> None:
        self.where, self.n, self.top = where, tree.symbol(index), top
        self.log = tree.call("log", self.n)
        self.series: dict[Scale, dict[Rational, Constant]] = {}
        for size, c in terms.items():
            self.series.setdefault(size.scale, {})[size.exponent] = c

    def _tree(self, c: Constant, scale: Scale) -> Node:
        """Write a constant, with its algebraic factor in the shortest of a few ways."""
        c, base = c.shrunk(), scale.base.constant
        if c.ground.numbers.degree <= 2:
            return c.tree()
        numbers = c.ground.expand(c.value)[0].values()
        if len(numbers) > 1:
            return c.tree()
        number = Constant.algebraic(c.ground.numbers, *numbers)
        content = gcd(number.value.list())
        options = [_in_base(number, base), tree.mul(content, _in_base(number / content, base))]
        if number.is_real():
            root = tree.power(_in_base(number * number, base), tree.HALF)
            options += [tree.mul(number.sign(), root)] * (root.args[0].op == "add")
        text = to_text(base.tree())  # it may get a letter
        shortest = min(options, key=lambda x: len(to_text(x).replace(text, "r")))
        return tree.mul(shortest, (c / number).shrunk().tree())

    def _in_n(self, exponent: Constant) -> Node:
        return _power(self.n, self._tree(exponent, self.top.scale))

    def _sum(self, rows: list[_WrittenTerm], scale: Scale, unit: Constant = ONE) -> Node:
        """Write rows over a unit, with each power of the logarithm as a term of its own."""
        terms = []
        for exponent, c, wave in rows:
            c /= unit
            for k, a in sorted((InLogarithm(c).polynomial() or {0: c}).items(), reverse=True):
                factor = tree.substitute(self._tree(a, scale), {LOG_NAME: self.log})
                terms.append(
                    _product(factor, wave, self._in_n(exponent), _power(self.log, tree.number(k)))
                )
        return tree.add(*terms)

    def _exponential(self, base: Constant) -> tuple[Constant, Node]:
        """Write the n-th power of a base as a constant times a power, of a rational if possible."""
        number, (modulus, residue) = Number.of(base), self.where
        poly = number.polynomial
        if poly is not None and poly.number_of_terms() == 2:
            degree, shift = poly.degree(), 0 if number.turns == 0 else residue % poly.degree()
            if number.turns == 0 or modulus % degree == 0:
                exponent = tree.scaled(QQ((1, degree)), tree.sub(self.n, shift))
                return base**shift, geometric(tree.number(-poly[0]), exponent)
        return ONE, geometric(base.tree(), self.n)

    def _scale(
        self, slope: Rational, base: Constant, stretch: dict[Rational, Constant], power: Constant
    ) -> tuple[Constant, list[Node]]:
        """Write the arguments of a scale as a constant and factors."""
        constant, exponential_part = self._exponential(base)
        quotient = tree.div(*((self.n, tree.EULER) if slope > 0 else (tree.EULER, self.n)))
        factorial = _power(quotient, tree.scaled(abs(slope), self.n))
        exponent = self._stretch(stretch)
        stretched = tree.ONE if exponent == tree.ZERO else tree.call("exp", exponent)
        return constant, [exponential_part, self._in_n(power), factorial, stretched]

    def _stretch(self, stretch: dict[Rational, Constant]) -> Node:
        return tree.add(
            *(_product(c.shrunk().tree(), tree.power(self.n, e)) for e, c in stretch.items())
        )

    def _line(
        self,
        rows: list[_WrittenTerm],
        scale: tuple[Rational, Constant, dict[Rational, Constant], Constant],
        error: Node,
        order: int,
    ) -> ClassLine:
        rows = sorted(
            (row for row in rows if row.coefficient),
            key=lambda row: -row.exponent.ball().real().mid(),
        )
        unit = _unit(rows)
        constant, factors = self._scale(*scale)
        is_mixed = any((row.coefficient / unit).shrunk().ground.atoms for row in rows)
        if is_mixed and rows[0].wave != tree.ONE:
            unit = ONE
        elif is_mixed and self.top.scale is FLAT:
            rows = [row._replace(exponent=row.exponent + scale[3]) for row in rows]
            error = _product(self._in_n(scale[3] - order), error)
            return ClassLine(self.where, tree.ONE, self._sum(rows, FLAT), error)
        body = self._sum(rows, self.top.scale, unit)
        front = self._tree(unit := unit * constant, self.top.scale)
        if sum(node.op == digits.NAME for node in tree.walk(front)) > 1:
            front = digits.as_one(unit)
        front = _product(front, *factors)
        return ClassLine(self.where, front, body, tree.mul(error, tree.power(self.n, -order)))

    def line(self, order: int, logs: Rational) -> ClassLine:
        top, error = self.top, _power(self.log, tree.number(logs))
        slope, base, stretch, power = top.scale.constants()
        if len(self.series) == 1:
            rows = self._plain_rows(top.scale, Constant.of(-top.exponent))
            return self._line(rows, (slope, base, stretch, power + top.exponent), error, order)
        stretch = {e: _real_part(c) for e, c in stretch.items()}
        power = _real_part(power) + top.exponent
        mirrors = {one: two for one in self.series for two in self.series if one.mirrors(two)}
        turning = (scale for scale in self.series if not scale.is_steady())
        is_long = any(tree.has_op(scale.base.constant.tree(), "root_of") for scale in turning)
        if len(mirrors) == len(self.series) and not is_long:
            modulus = base if top.scale.is_steady() else elementary.root(squared_modulus(base), 2)
            rows = [row for pair in mirrors.items() for row in self._rows(*pair, power)]
            return self._line(rows, (slope, modulus, stretch, power), error, order)
        summands = []
        for scale, series in self.series.items():
            rows = self._plain_rows(scale, Constant.of(-max(series)))
            _, own_base, own_stretch, own_power = scale.constants()
            unit = _unit(rows)
            constant, factors = self._scale(0, own_base, own_stretch, own_power + max(series))
            body = self._sum(rows, scale, unit)
            summands.append(_product(self._tree(unit * constant, scale), *factors, body))
        absolute = base.tree() if top.scale.base.turns == 0 else tree.call("abs", base.tree())
        size = tree.mul(
            _power(absolute, self.n), *self._scale(0, ONE, stretch, power - order)[1], error
        )
        return ClassLine(
            self.where, tree.mul(*self._scale(slope, ONE, {}, ZERO)[1]), tree.add(*summands), size
        )

    def _plain_rows(self, scale: Scale, shift: Constant) -> list[_WrittenTerm]:
        return [_WrittenTerm(shift + e, c) for e, c in self.series[scale].items()]

    def _rows(self, scale: Scale, mirror: Scale, top: Constant) -> Iterator[_WrittenTerm]:
        """Yield the rows of a steady scale, or those of a pair if this one turns forwards."""
        _, _, stretch, power = scale.constants()
        ours, theirs, gap = self.series[scale], self.series[mirror], _real_part(power) - top
        if scale is mirror:
            yield from self._plain_rows(scale, gap)
        elif _turns_forwards(scale):
            phase = tree.add(
                tree.scaled(1, tree.mul(self.n, _angle(scale.base))),
                self._stretch({e: _imaginary_part(c) for e, c in stretch.items()}),
                _product(_imaginary_part(power).tree(), self.log),
            )
            for e in sorted({*ours, *theirs}, reverse=True):
                a, b = ours.get(e, ZERO), theirs.get(e, ZERO)
                yield _WrittenTerm(gap + e, a + b, tree.call("cos", phase))
                yield _WrittenTerm(gap + e, (a - b) * imaginary_unit(), tree.call("sin", phase))


def _turns_forwards(scale: Scale) -> bool:
    fastest = next(x for x in (scale.base, *scale.slow.values()) if not x.is_real)
    return fastest.ball(4 * BITS).imag() > 0


def _unit(rows: list[_WrittenTerm]) -> Constant:
    """Return the constant to put in front."""
    return InLogarithm(rows[0].coefficient).leading


def _in_base(c: Constant, base: Constant) -> Node:
    """Write a number; in the field of a base without radicals, as a polynomial in that."""
    c, root, own = c.shrunk(), base.tree(), base.ground
    if tree.has_op(root, "root_of") and not own.atoms and contains(own, c.ground):
        field, letter = Subfield(own.numbers.field, [base.value]), Constant.atom(tree.symbol("r"))
        if field.holds(c.to(own)):
            coordinates = enumerate(field.field.coordinates(field.restrict(c.to(own))))
            poly = sum((letter**i * a for i, a in coordinates), ZERO)
            return tree.substitute(poly.shrunk().tree(), {"r": root})
    return c.tree()
