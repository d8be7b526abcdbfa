r"""
Equations for a generating function: algebraic ones, and linear differential ones.

The coefficient of x^n in a linear equation is a recurrence that holds for all n >= 0, with the
terms before the first 0. Its initial conditions are values, so it is solved as any other is.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("G.f.: y'(x) = y(x) + 1, y(0) = 1")
    2/factorial(n) for n >= 1, a(0) = 1
"""

from contextlib import suppress
from math import factorial

from sage_hts.constants.constant import ZERO, Constant, common_values
from sage_hts.constants.evaluation import evaluate, polynomial_of
from sage_hts.equations import algebraic
from sage_hts.equations.given import Given
from sage_hts.equations.linear import Solutions
from sage_hts.equations.methods import Answer, FreeConstants, determined, solve
from sage_hts.errors import InvalidInputError
from sage_hts.evaluation.recurrences import Position, has_terms, subscript, terms_in
from sage_hts.functions.named import NamedSequence
from sage_hts.parsing.sequences import with_terms
from sage_hts.series.definitions import reduced, refusal
from sage_hts.series.expansion import valuation
from sage_hts.series.generating_function import from_generating_function
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import Equation, Equations, GeneratingFunction
from sage_hts.syntax.tree import Node

_SIGNS = ((1, 0), (-1, 0))  # A(x) and A(-x)


class _NotLinear(Exception):
    """The equation is not a linear one with polynomial coefficients."""


def symbols(series: GeneratingFunction) -> set[str]:
    return tree.free_symbols(*series.trees()) - {series.variable}


def index_for(series: GeneratingFunction) -> str:
    return tree.fresh_letter("nk", symbols(series))


def solved(series: GeneratingFunction, constants: FreeConstants | None = None) -> Answer:
    """Return the coefficients. Only a linear equation may leave some of them free."""
    variable, is_exponential = series.variable, bool(series.exponential)
    function, stated = series.function, {n: evaluate(v) for n, v in series.values.items()}
    if series.equation is not None:
        pairs = [_initial_value(condition) for condition in series.conditions]
        is_plain = function == tree.term(tree.symbol(variable))
        pairs += [(n, c / factorial(n * is_exponential)) for n, c in stated.items() if is_plain]
        values = dict(pairs)
        if any(values[n] != c for n, c in pairs):
            raise InvalidInputError("the values of the series contradict each other")
        with suppress(_NotLinear):
            if is_plain:
                question = _recurrence(series, values, index_for(series))
                try:
                    answer = solve(*question, constants)
                except InvalidInputError:
                    raise algebraic.no_solution(values) from None
                assert isinstance(answer, Solutions)
                if not (values or answer.free or determined(answer).is_nonzero()):
                    raise InvalidInputError("no power series but 0 solves the equation")
                return answer
        inverted = not values and _inverted(series.equation, variable)
        root = inverted or algebraic.root(series.equation, variable, values)

        def composed(term: Node) -> Node:
            if (valuation(reduced(term.args[0], variable), variable) or 0) <= 0:
                raise refusal(term, f"its argument is not 0 at {variable} = 0")
            return tree.substitute(root, {variable: term.args[0]})

        function = with_terms(composed, function)
    sequence = from_generating_function(function, variable, is_exponential)
    for n, value in stated.items():
        if (term := sequence.term(n) if n >= 0 else ZERO) != value:
            raise InvalidInputError(
                f"the term at index {n} is given as {value!s:.60}, but the series has {term!s:.60}"
            )
    return sequence


def _inverted(equation: Node, variable: str) -> Node | None:
    """Solve ``A(f(x)) = g(x)`` by the reversion of f."""
    form, x = forms.linear_form(equation, has_terms), tree.symbol(variable)
    rest, (term, *others) = form.pop(tree.ONE, tree.ZERO), form
    if others or term.op != "unknown" or term.args[0] == x or has_terms(term.args[0]):
        return None
    if valuation(reduced(term.args[0], variable), variable) != 1:
        return None
    inner = tree.substitute(term.args[0], {variable: tree.term(x)})
    inverse = algebraic.root(tree.sub(inner, x), variable, {0: ZERO})
    return tree.substitute(tree.neg(tree.div(rest, form[term])), {variable: inverse})


def _initial_value(condition: Node) -> tuple[int, Constant]:
    """Return the exponent and the coefficient that ``A''(0) = c`` states."""
    (node, value), order = condition.args, 0
    point = node.args[2 if node.op == "derivative" else 0]
    while node.op == "derivative":
        node, order = node.args[0], order + 1
    if node.op != "unknown" or forms.integer(point) != 0 or has_terms(value):
        raise refusal(condition, "a condition must give the series or a derivative at 0")
    return order, evaluate(value) / factorial(order)


def _recurrence(
    series: GeneratingFunction, values: dict[int, Constant], index: str
) -> tuple[Equations, Given]:
    variable, x = series.variable, tree.symbol(series.variable)

    def at_power(node: Node, shift: int) -> Node:
        """Return the coefficient of x^(n + shift)."""
        n, parts = tree.add(tree.symbol(index), shift), []
        for part, factor in forms.linear_form(node, has_terms).items():
            if part == tree.ONE:
                rest = NamedSequence("r", from_generating_function(factor, variable, False))
                parts.append(tree.call("cases", tree.call("le", 0, n), rest.at(n), tree.TRUE, 0))
                continue
            try:
                ground, poly = polynomial_of(evaluate(factor).tree(), variable)
            except InvalidInputError:
                raise _NotLinear from None
            for i, c in poly.dict().items():
                m = tree.add(tree.symbol(index), shift - i)
                if part.op == "derivative" and part.args[1:] == (x, x):
                    inner = tree.mul(tree.add(m, 1), at_power(part.args[0], shift - i + 1))
                elif (
                    part.op == "unknown" and (line := forms.line(part.args[0], variable)) in _SIGNS
                ):
                    inner = tree.mul(tree.power(line[0], m), tree.div(tree.term(m), scale(m)))
                else:
                    raise _NotLinear
                parts.append(tree.mul(Constant(ground, c).tree(), inner))
        return tree.add(*parts)

    def scale(n: Node) -> Node:
        return tree.call("factorial", n) if series.exponential else tree.ONE

    assert series.equation is not None
    form = forms.linear_form(series.equation, has_terms)
    ground, factors = common_values(evaluate(c) for part, c in form.items() if part != tree.ONE)
    denominator = Constant(ground, ground.common_denominator(factors)).tree()
    difference = at_power(tree.mul(denominator, series.equation), 0)
    low = min((subscript(term, index)[1] for term in terms_in(difference)), default=0)
    terms = {n: c * evaluate(scale(tree.number(n))) for n, c in values.items()}
    terms |= dict.fromkeys(range(low, 0), ZERO)
    equations = Equations((Equation(difference, holds_from=0),), index)
    return equations, Given({Position(n, "a"): c for n, c in terms.items()}, start=0)
