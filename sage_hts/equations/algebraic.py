r"""
The power series that solves an algebraic equation.

Resultants remove the radicals. On each irreducible factor, Newton's polygon fixes one coefficient
after the other, until the next is a simple root. What is left of the series is then the solution
of `B = c_0 + c_2 B^2 + \dots` with `B(0) = 0`: a node ``implicit(c_0, c_2, ...)``, which
:mod:`sage_hts.series` can expand. The node ``algebraic`` adds the sparser equation of the whole
series, from which its derivatives come.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("G.f.: A(x) = 1 + x*A(x)^3")
    binomial(3*n, n)/(2*n + 1)
"""

from collections.abc import Iterator
from contextlib import suppress

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants.constant import ZERO, Constant, UndefinedError, common_values
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.ground import GroundField
from sage_hts.equations.given import joined
from sage_hts.errors import InvalidInputError
from sage_hts.evaluation.recurrences import has_terms
from sage_hts.parsing.sequences import with_terms
from sage_hts.series.coefficients import Coefficients, is_zero
from sage_hts.series.definitions import depends, polynomial, reduced, refusal
from sage_hts.series.expansion import expand
from sage_hts.series.polynomials import numerators, roots
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

_MOST_CONJUGATES = 8  # irrational roots that are followed one by one
_SHOWN = 4  # terms of each solution in an error
_EXPANDED = 12  # they are sought below this exponent


def _coefficients(ground: GroundField, poly: Polynomial) -> list[Constant]:
    return [Constant(ground, c) for c in poly.list()]


def _without_radicals(equation: Node, variable: str, y: Node) -> tuple[Node, bool]:
    """Return a rational function of x and y that is 0 on each solution, and if it has no others."""
    radicals: dict[Node, tuple[Node, Node]] = {}  # by the power: its symbol, and their relation

    def rational(node: Node) -> Node:
        op, args = node
        if node == tree.term(tree.symbol(variable)):
            return y
        if op == "symbol" or not depends(node, variable) and not has_terms(node):
            return node
        if op in ("add", "mul") or forms.whole_exponent(node) is not None:
            return tree.mapped(rational, node)
        exponent = tree.HALF.args[0] if op == "sqrt" else op == "pow" and forms.rational(args[1])
        if not exponent:
            raise refusal(node, "the equation is neither algebraic nor linear over the polynomials")
        base, degree = rational(args[0]), exponent.denominator()
        symbol = tree.symbol(f"{y.args[0]}_{len(radicals)}")
        pair = symbol, tree.sub(tree.power(symbol, degree), base)
        return tree.power(
            radicals.setdefault(tree.power(base, 1 / degree), pair)[0], exponent * degree
        )

    node = rational(equation)
    for symbol, relation in reversed(radicals.values()):
        ground, (left, right) = numerators(symbol.args[0], map(evaluate, (node, relation)))
        node = Constant(ground, left.resultant(right)).tree()
    return node, not radicals


def _branches(
    poly: list[Constant], head: list[Constant], variable: str, values: dict[int, Constant]
) -> Iterator[Node]:
    """Yield ``head + x^len(head)*B``, for the power series B that are roots of ``poly``."""
    depth, x = len(head), Constant.atom(tree.symbol(variable))
    limits.check("order", depth, "the number of terms that two solutions share")
    lowest = [_lowest(c, variable) for c in poly]
    least = min(e for e, c in lowest if c)
    edge = [c if e == least else ZERO for e, c in lowest]
    ground, (value, *edge) = common_values([values.get(depth, ZERO), *edge])
    field, leading = ground.field, ground.field.polys(edge)
    if depth in values:
        leading = field.gcd(leading, field.polys([-value, 1]))
    for factor, _ in field.factor(leading):
        if factor.degree() > (2 if ground.atoms else _MOST_CONJUGATES):
            raise InvalidInputError("the equation has many solutions; give the first coefficients")
    for c in roots(ground, leading):
        ground, (a, *own) = common_values([c, *(p / x**least for p in poly)])
        moved = _coefficients(ground, ground.field.polys(own)(ground.field.polys([a, 1])))
        order, slope = _lowest(moved[1], variable)
        if order or not slope:
            scaled = [p * x**i for i, p in enumerate(moved)]
            yield from _branches(scaled, [*head, c], variable, values)
            continue
        first, _, *others = ((-p / moved[1]).shrunk().tree() for p in moved)
        tail = tree.call("implicit", first, *others) if others else first
        known = polynomial(enumerate([*head, c]), variable)
        yield tree.add(known, tree.mul((x**depth).tree(), tail))


def _lowest(c: Constant, variable: str) -> tuple[int, Constant]:
    """Return the exponent and the coefficient of the lowest term of a polynomial."""
    top, bottom = c.by_powers(tree.symbol(variable))
    return (e := int(min(top)), top[e] / bottom[0]) if c else (0, ZERO)


def _is_solution(equation: Node, series: Node, variable: str) -> bool:
    """Decide it for the principal values of the radicals."""
    node = reduced(with_terms(lambda _: series, equation), variable)
    with suppress(UndefinedError):
        return not expand(node, variable, 8) and is_zero(node, variable)
    return False


def root(equation: Node, variable: str, values: dict[int, Constant]) -> Node:
    """Return the one power series with these coefficients at which ``equation`` is 0."""
    name = tree.fresh_name("y", tree.free_symbols(equation, *map(Constant.tree, values.values())))
    node, is_exact = _without_radicals(equation, variable, tree.symbol(name))
    ground, (poly,) = numerators(name, [evaluate(node)])
    if not poly:
        raise InvalidInputError(
            "the equation does not determine the series: it has too many solutions"
        )
    solutions = []
    for factor, _ in ground.field.factor(poly):
        scale = Constant(ground, ground.common_denominator(factor.list()))
        poly = [c * scale for c in _coefficients(ground, factor)]
        trees = [c.shrunk().tree() for c in poly]
        for branch in _branches(poly, [], variable, values):
            series = tree.call("algebraic", branch, *trees) if trees[2:] else branch
            if _has_values(series, variable, values) and (
                is_exact or _is_solution(equation, series, variable)
            ):
                solutions.append(series)
    if solutions[1:]:
        shown = [_beginning(series, variable) for series in solutions]
        raise InvalidInputError(
            f"several power series solve the equation: {joined(shown)}; give a value that picks one"
        )
    if not solutions:
        raise no_solution(values)
    return solutions[0]


def no_solution(values: dict[int, Constant]) -> InvalidInputError:
    return InvalidInputError(
        "no power series solves the equation" + " with these values" * bool(values)
    )


def _has_values(series: Node, variable: str, values: dict[int, Constant]) -> bool:
    if not values:
        return True
    term = Coefficients(series, variable)
    return all(term(n) == value for n, value in values.items())


def _beginning(series: Node, variable: str) -> str:
    terms = sorted(expand(series, variable, _EXPANDED).items())
    return excerpt(polynomial(terms[:_SHOWN], variable)) + " + ..."
