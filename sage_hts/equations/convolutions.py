r"""
Recurrences with convolutions of any order, such as that of the Catalan numbers.

A sum over the terms a(i) a(j) ... with i + j + ... = n is a coefficient of a product of tails of
the generating function A. With constant coefficients, the recurrence so says that a polynomial in A
has the coefficients of the right side, but for finitely many that the first terms show.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = Sum_{k=0..n-1} a(k)*a(n-1-k), a(0) = 1")
    catalan(n)
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from sage.all import ZZ, matrix, vector

from sage_hts import limits
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.equations import algebraic, history
from sage_hts.equations.algebraic import polynomial
from sage_hts.equations.forms import Instances
from sage_hts.equations.given import Given, check
from sage_hts.errors import UnsupportedInputError
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.evaluation.recurrences import Position, has_terms, linear_form
from sage_hts.series.expansion import expand
from sage_hts.series.generating_function import from_generating_function
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm
from sage_hts.syntax.tree import Node


class _Product(NamedTuple):
    """The coefficient at n + ``shift`` of a product of tails of A, which begin at ``lows``."""

    weight: Node
    shift: int
    lows: list[int]

    def latest(self) -> int:
        """Return the shift of the latest term in it."""
        return self.shift - sum(sorted(self.lows)[:-1])


def _product(node: Node, weight: Node, index: str) -> _Product:
    """Read a term, or nested sums of a product of terms whose arguments range over a simplex."""
    names, arguments, bounds, pending = [index], [], [], [node]
    while pending:
        op, args = part = pending.pop()
        if op == "sum":
            # Sums beside each other may have the same letter.
            names.append(f"k {len(names)}")
            k = tree.symbol(names[-1])
            pending.append(tree.substitute(args[0], {args[1].args[0]: k}))
            bounds += [tree.sub(k, args[2]), tree.sub(args[3], k)]
        elif op == "unknown":
            arguments.append(args[0])
        elif op == "mul":
            pending += args
        else:
            weight = tree.mul(weight, part)
    lines = [history.plane(x, *names) for x in arguments + bounds]
    unfit = history.refusal(node, "it must be a plain convolution, with a constant weight")
    size = len(names)
    if has_terms(weight) or tree.free_symbols(weight) & {*names} or None in lines:
        raise unfit
    rows = matrix(ZZ, lines)
    slopes, shifts = rows[: len(arguments), :-1], vector(rows[: len(arguments), -1])
    # The arguments add up to n and a constant, and they determine the indices of the sums.
    if (
        len(arguments) != size
        or abs(slopes.det()) != 1
        or [*map(sum, slopes.T)] != [1] + [0] * (size - 1)
    ):
        raise unfit
    # Each bound, as the coefficients of the arguments, and a constant.
    faces = [(c := row[:-1] / slopes, row[-1] - c * shifts) for row in rows[size:]]
    units = matrix.identity(size) if faces else []
    lows = [max((-d for c, d in faces if c == unit), default=None) for unit in units]
    if None in lows or any(min(c) < 0 or c * vector(lows) + d < 0 for c, d in faces):
        raise unfit
    return _Product(weight, int(sum(shifts)), [*map(int, lows)])  # type: ignore[arg-type]


def _rational_function(rest: Holonomic, variable: str) -> Node:
    below = history.characteristic(rest)
    if below is None:
        raise UnsupportedInputError(
            "cannot handle this convolution: the part without the unknown must have a recurrence "
            "with constant coefficients"
        )
    below, terms = below[::-1], [rest.term(n) for n in range(len(below))]
    above = (sum(map(Constant.__mul__, below, terms[n::-1]), ZERO) for n in range(len(below)))
    return tree.div(*(polynomial(enumerate(c), variable) for c in (above, below)))


def solve(equations: Equations, given: Given, missing: Callable[[Position], Constant]) -> Holonomic:
    """Return the solution; ``missing`` is asked for each value that it needs."""
    (equation,), index, name = equations.equations, equations.index, equations.unknown
    form = linear_form(equation.difference)
    rest = from_general_term(GeneralTerm((form.pop(tree.ONE, tree.ZERO),), index))
    products = [_product(node, weight, index) for node, weight in form.items()]
    lows, top = [low for p in products for low in p.lows], max(p.latest() for p in products)
    earliest = min((p.shift for p in products if not p.lows), default=None)
    least = equation.holds_from
    start = (
        given.least(*lows, None if least is None or earliest is None else max(least + earliest, 0))
        or 0
    )
    if start < 0 or given.exceptions:
        raise UnsupportedInputError(
            "cannot handle a convolution with negative indices or exceptions"
        )
    if least is None:
        # The first term is meant to be free if the recurrence would make all of them 0.
        opening = len(given.opening(start)) or int(not rest.tail.rule)
        least = max(start + opening - top, 0 if earliest is None else start - earliest)
    least, known = max(least, 0), dict(given.values)
    end, instances = max(least + top, *lows), Instances(equations, known.get)
    limits.check("order", end, "the number of terms that a convolution begins with")
    for place in (Position(n, name) for n in range(start, end)):
        if place not in known:
            row = instances.at(equation.difference, place.n - top) if place.n >= least + top else {}
            is_solved = row.keys() - {None} == {place}
            known[place] = -row.get(None, ZERO) / row[place] if is_solved else missing(place)
    values = {place.n: value for place, value in known.items()} | dict.fromkeys(range(start), ZERO)
    trees = [*equations.trees(), *(value.tree() for value in values.values())]
    variable = tree.fresh_name("x", tree.free_symbols(*trees))
    x = tree.symbol(variable)

    def head(count: int) -> Node:
        return polynomial(((n, values[n]) for n in range(count)), variable)

    def total(series: Node) -> Node:
        parts = (
            tree.mul(
                weight, tree.power(x, -shift), *(tree.sub(series, head(i)) for i in own or [0])
            )
            for weight, shift, own in products
        )
        return tree.add(_rational_function(rest, variable), *parts)

    early = polynomial(expand(total(head(end)), variable, least).items(), variable)
    root = algebraic.root(tree.sub(total(tree.term(x)), early), variable, values)
    sequence = from_generating_function(root, variable, False)
    check(equations, given, lambda place: sequence.term(place.n), start)
    return replace(sequence, start=max(start if given.start is None else given.start, 0))
