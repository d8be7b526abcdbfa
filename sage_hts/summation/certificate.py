r"""
The telescoper of one hypergeometric term, with its certificate written as a tree.

EXAMPLES::

    sage: from sage_hts import zeilberger
    sage: zeilberger("binomial(n, k)*x^k")[0]
    a(n + 1) - (x + 1)*a(n) = 0
"""

from functools import cache
from math import lcm

from sage.all import QQ

from sage_hts.aliases import MPolynomial
from sage_hts.analysis.signs import RefineModulus
from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import Evaluator
from sage_hts.constants.field import horner
from sage_hts.constants.ground import join
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Obstacle
from sage_hts.summation import term as proper
from sage_hts.summation.quotients import Quotient, lowered
from sage_hts.summation.summand import NotProper, plain_terms
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import record
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node


def _one_term(evaluator: Evaluator, node: Node, names: tuple[str, str]) -> proper.ProperTerm:
    reason = "it is not one hypergeometric term in {} and {}".format(*names)
    try:
        terms, first = plain_terms(evaluator, node, names)
    except (NotProper, RefineModulus, UnsupportedInputError):
        raise Obstacle(f"{reason} with rational slopes and no cases") from None
    except UndefinedError as error:
        raise InvalidInputError(f"{excerpt(node)} is undefined: {error}") from None
    if terms[1:]:
        terms = proper.added(term.aligned() for term in terms)
    terms = [term for term in terms if term.quotient]
    if not terms:
        raise InvalidInputError(f"{excerpt(node)} is 0, so it has no certificate")
    if first or terms[1:]:
        raise Obstacle(f"{reason}; it has {'cases' if first else 'terms of different types'}")
    return terms[0]


def _at(quotient: Quotient, n: Constant, k: Constant) -> Constant:
    ground = join(quotient.ground, n.ground, k.ground)
    x, y = (cache(c.to(ground).__pow__) for c in (n, k))

    def value(poly: MPolynomial) -> Constant:
        terms = (c.to(ground) * x(i) * y(j) for (i, j), c in lowered(quotient.ground, poly).items())
        return Constant(ground, sum(terms, ground.field.zero))

    return quotient.mapped(value)


def certified(evaluator: Evaluator, node: Node, names: tuple[str, str]) -> tuple[Operator, Node]:
    """
    Return the telescoper without fractions, and the quotient of ``G`` by the term.

    Slopes that are fractions are integers in longer steps (Koepf, 1995).
    """
    arguments = [a for x in tree.walk(node) if record(x).name and x.op != "pow" for a in x.args]
    steps = [lcm(*((forms.slope(a, x) or QQ(1)).denominator() for a in arguments)) for x in names]

    def in_steps(offset: Node | str) -> proper.ProperTerm:
        lines = {x: tree.add(tree.mul(m, x), offset) for x, m in zip(names, steps)}
        return _one_term(evaluator, tree.substitute(node, lines), names)

    if steps == [1, 1]:
        term = _one_term(evaluator, node, names)
    else:  # a floor would vanish on the multiples of the steps, but not elsewhere
        in_steps(tree.fresh_name("t", tree.free_symbols(node)))
        term = in_steps(tree.ZERO)
    _ = term.quotient.poles  # this refuses the divisors with which there may be no telescoper
    relation = term.telescoper()
    raw = relation.operator().spread(steps[0], 0)
    operator = raw.without_fractions() if raw.order else raw.primitive()
    n, k = map(tree.symbol, names)
    point = [Constant.atom(x) / m for x, m in zip((n, k), steps)]
    quotient = (relation.certificate * ~term.quotient).cancelled()
    try:
        # The identity is scaled as the operator is.
        weight = _at(relation.weights[raw.order // steps[0]], *point)
        *lower, leading = (Constant(raw.ground, c) for c in operator.coefficients[-1])
        part = (
            (_at(quotient, *point) * horner(lower, Constant.atom(n), leading) / weight)
            .shrunk()
            .tree()
        )
    except UndefinedError:
        raise Obstacle("its certificate degenerates at the algebraic constants in it") from None
    later = ({names[1]: tree.add(k, j)} for j in range(1, steps[1]))
    others = (tree.div(tree.substitute(tree.mul(part, node), x), node) for x in later)
    return operator, tree.add(part, *others)
