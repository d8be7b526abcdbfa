r"""
From linear equations to rows, whose coefficients are polynomials on each residue class.

The equations that give one sequence on different residue classes are joined into one row.

EXAMPLES::

    sage: from sage_hts import re_to_hts
    sage: re_to_hts("a(2*n) = 2*a(2*n-1), a(2*n+1) = a(2*n), a(0) = 1")[:7]
    [1, 1, 2, 2, 4, 4, 8]
"""

from __future__ import annotations

from functools import partial
from math import lcm
from typing import NamedTuple

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants import linear
from sage_hts.constants.ground import GroundField, embedding, join
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.evaluation.general_term import explained
from sage_hts.evaluation.reader import Reader
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Tail
from sage_hts.parsing import ranges
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import Equation, Equations
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.terms import division
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL

_UNDEFINED_ADVICE = "the recurrence says nothing there"
LinearForm = dict[Node, Node]  # coefficients by terms and sums of terms; the rest is under ONE


class Position(NamedTuple):
    """One term of one sequence."""

    n: int
    name: str

    def __str__(self) -> str:
        return f"{self.name}({self.n})"


class Row(NamedTuple):
    """
    From n = ``first`` on, some multiples of the terms at ``n + place.n`` give -``rest``.

    The coefficients are polynomials in n; ``classes`` has them for each residue class of n. The
    ``equations`` are those of the input that the row stands for.
    """

    ground: GroundField
    classes: list[dict[Position, Polynomial]]
    rest: Tail
    first: int
    equations: tuple[Equation, ...] = ()

    @staticmethod
    def of(operator: Operator, name: str, first: int, *equations: Equation) -> Row:
        polys = {Position(i, name): p for i, p in enumerate(operator.coefficients) if p}
        return Row(operator.ground, [polys], Tail.constant(0), first, equations)

    def at(self, n: int) -> dict[Position, Polynomial]:
        return self.classes[n % len(self.classes)]

    def places(self) -> list[Position]:
        return [*dict.fromkeys(place for polys in self.classes for place in polys)]

    def has_rest(self) -> bool:
        return bool(self.rest.operator or self.rest.formula)

    def to(self, ground: GroundField) -> Row:
        if ground is self.ground:
            return self
        embed = partial(ground.field.mapped, embedding(self.ground, ground))
        classes = [dict(zip(polys, map(embed, polys.values()))) for polys in self.classes]
        return self._replace(ground=ground, classes=classes)

    def operator(self, low: int) -> Operator:
        """Return the operator for one sequence and one class, in the index of the term n + low."""
        polys, zero = {place.n: p for place, p in self.at(0).items()}, self.ground.field.polys(0)
        shifts = range(low, max(polys) + 1)
        return Operator(self.ground, (polys.get(i, zero) for i in shifts)).shifted(-low)


def nonlinear(node: Node) -> InvalidInputError:
    # The sign depends on the side of the equation to which the part was moved.
    part = tree.mul(*tree.split_number(node)[1])
    return InvalidInputError(f"the recurrence is nonlinear: it has {excerpt(part)}")


def has_terms(node: Node) -> bool:
    return tree.has_op(node, "unknown")


def terms_in(node: Node) -> list[Node]:
    return [part for part in tree.walk(node) if part.op == "unknown"]


def linear_form(node: Node) -> LinearForm:
    """Return the coefficient of each term, and of each sum over a growing number of terms."""
    result: LinearForm = {}
    for part, factor in forms.linear_form(node, has_terms).items():
        for key, c in _opened(part).items():
            result[key] = tree.add(result.get(key, tree.ZERO), tree.mul(factor, c))
    return result


def _opened(node: Node) -> LinearForm:
    """Look into cases, and into sums of a fixed length."""
    op, args = node
    if op == "cases" and not any(map(has_terms, args[::2])):
        branches = [*zip(args[::2], map(linear_form, args[1::2]))]
        return {
            key: tree.call(op, *(x for c, form in branches for x in (c, form.get(key, tree.ZERO))))
            for _, keys in branches
            for key in keys
        }
    if op == "sum":
        body, bound, low, high = args
        gap = forms.multiples(tree.sub(high, low))
        if gap.keys() <= {tree.ONE} and ranges.is_whole(low, tree.free_symbols(low)):
            length = QQ(gap.get(tree.ONE, 0)).floor()
            limits.check("order", length, "the order of the recurrence")
            points = ({bound.args[0]: tree.add(low, k)} for k in range(length + 1))
            return linear_form(tree.add(*(tree.substitute(body, point) for point in points)))
    if op == "product":
        raise UnsupportedInputError(f"cannot handle {excerpt(node)}: it ranges over the unknown")
    if op not in ("unknown", "sum", "number"):
        raise nonlinear(node)
    return {node: tree.ONE}


def subscript(term: Node, index: str) -> tuple[int, int]:
    """Return the integers of an argument ``slope*n + shift``."""
    if has_terms(term.args[0]):
        raise nonlinear(term)
    slope, shift = forms.line(term.args[0], index) or (0, 0)
    if slope < 1 or not (slope.is_integer() and shift.is_integer()):
        raise UnsupportedInputError(
            f"cannot handle {excerpt(term)}: the argument must be an integer multiple of {index} "
            "plus an integer"
        )
    return int(slope), int(shift)


def _reindexed(equation: Equation, index: str) -> Equation:
    """Write an equation for one residue class in the index of its latest term."""
    terms = [key for key in linear_form(equation.difference) if key.op == "unknown"]
    lines = [(subscript(term, index), term.args[1:]) for term in terms]
    if len({line[0] for line, _ in lines}) > 1:
        raise UnsupportedInputError(
            "cannot handle a recurrence between different multiples of the index, "
            "such as a(2*n) and a(n)"
        )
    slope, top = max((line for line, name in lines if name == lines[0][1]), default=ALL)
    if slope == 1 and equation.condition == tree.TRUE:
        return equation
    n, least = tree.symbol(index), equation.holds_from
    moved = {index: tree.mul(QQ((1, slope)), tree.add(n, -top))}
    parts = [ranges.congruent(n, tree.number(top), slope)] * (slope > 1)
    return Equation(
        tree.substitute(equation.difference, moved),
        ranges.join("and", [*parts, tree.substitute(equation.condition, moved)]),
        None if least is None else slope * least + top,
    )


def grouped(equations: Equations) -> list[tuple[LinearForm, tuple[Equation, ...]]]:
    """Join the equations for the residue classes of one sequence, by cases."""
    index, groups = equations.index, dict[object, list[Equation]]()
    for number, written in enumerate(equations.equations):
        equation = _reindexed(written, index)
        is_alone = equations.names and equation.condition == tree.TRUE
        key = number if is_alone else tuple(t.args[1:] for t in terms_in(written.difference)[:1])
        groups.setdefault(key, []).append(equation)
    return [(linear_form(_by_cases(group, index)), tuple(group)) for group in groups.values()]


def _by_cases(group: list[Equation], index: str) -> Node:
    if [equation.condition for equation in group] == [tree.TRUE]:
        return group[0].difference
    marks = tree.add(*(tree.call("iverson", equation.condition) for equation in group))
    with explained(marks, index, _UNDEFINED_ADVICE):
        count = Reader(index, marks).closed(marks, ALL).closed
    if excess := count - Formula.constant(1):
        modulus, residue = division.first_class(division.support(excess))
        problem = "several equations give" if count.value(residue) else "no equation gives"
        place = f"{index} = {residue} mod {modulus}" if modulus > 1 else f"large {index}"
        raise InvalidInputError(f"{problem} the terms for {place}")
    return tree.call("cases", *(node for e in group for node in (e.condition, e.difference)))


def row_of(form: LinearForm, group: tuple[Equation, ...], equations: Equations) -> Row:
    """Clear the denominators of a linear form without sums."""
    index, nodes = equations.index, dict[Position, Node]()
    for term, node in form.items():
        if term.op == "sum":
            raise UnsupportedInputError(
                f"cannot handle {excerpt(term)} here: it ranges over the unknown"
            )
        if term.op == "unknown":
            place = Position(subscript(term, index)[1], tree.name_of(term) or equations.unknown)
            nodes[place] = tree.add(nodes.get(place, tree.ZERO), node)
    right = form.get(tree.ONE, tree.ZERO)
    root = tree.call("list", right, *nodes.values())
    reader = Reader(index, root)
    with explained(root, index, _UNDEFINED_ADVICE):
        tails = {place: reader.closed(node, ALL) for place, node in nodes.items()}
        rest = reader.tail(right, ALL).narrowed(*tails.values())
    formulas = {place: tail.closed for place, tail in tails.items() if tail.closed}
    if not formulas:
        raise InvalidInputError(
            "the equation has no term of an unknown sequence that does not cancel"
        )
    if not all(f.is_plain() for f in formulas.values()):
        # A hypergeometric factor that all the coefficients share is harmless.
        inverse = division.reciprocal(shared := formulas[max(formulas)])
        if inverse is None or not all((f * inverse).is_plain() for f in formulas.values()):
            raise UnsupportedInputError(
                "cannot handle a recurrence whose coefficients are not rational functions "
                "of the index on each residue class"
            )
        rest = rest.narrowed(exceptions=division.zeros(shared)) * Tail(inverse)
        formulas = {place: f * inverse for place, f in formulas.items()}
    ground = join(*dict.fromkeys(f.ground for f in formulas.values()))
    formulas = {place: f.to(ground) for place, f in formulas.items()}
    size = lcm(*(f.period() for f in formulas.values()))
    limits.check("order", size, "the period of the coefficients")
    classes, scales = [], []
    for j in range(size):
        ratios = ((place, f.coefficient(b, j)) for place, f in formulas.items() for b in f.blocks)
        entries = ((place, r.top, r.bottom) for place, r in ratios if r is not None)
        polys, common = linear.over_common_denominator(ground.field, entries)
        classes.append(polys)
        scales.append(Formula.rational(ground, common, None, (size, j)))
    rest *= Tail(Formula.total(scales))
    first = max([rest.safe_from, *(e.holds_from or 0 for e in group)])
    return Row(ground, classes, rest, first, group)  # type: ignore[arg-type]


def operator_in(equations: Equations) -> Operator:
    """Return the operator of one homogeneous equation, in the index of its earliest term."""
    if equations.names:
        raise UnsupportedInputError("expected one recurrence; closed_form takes a system")
    ((form, group),) = grouped(equations)
    row = row_of(form, group, equations)
    if row.has_rest():
        raise InvalidInputError(
            "the recurrence must be homogeneous here; closed_form gives the general solution "
            "with a right side, and re_to_hts the one with given values"
        )
    if row.classes[1:]:
        raise UnsupportedInputError(
            "coefficients that depend on the residue class are taken by re_to_hts only, "
            "in an equation"
        )
    return row.operator(min(subscript(t, equations.index)[1] for t in form if t != tree.ONE))
