r"""
A coefficient inside a formula: [x^m] F, where m is linear in the index, and F may hold the index.

It is the residue of F/x^(m + 1) at 0. If the index occurs only in the power of x, that is a section
of the coefficients of one function. Otherwise F must be a sum of products of powers, and
``telescoping`` finds a recurrence. The residue is the same in a variable u with
1 + c x = (1 + u)^q, which is Lagrange's inversion, and makes a q-th root of 1 + c x rational. With
any other f, [x^m] f (1 + c x)^e is a binomial sum.

Each single term comes from expanding F at that index, which uses none of this.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("[x^(2*n)] 1/(1 - x)^2")
    2*n + 1
    sage: hts("[x^n] ((1 - sqrt(1 - 4*x))/(2*x))^n")[:6]
    [1, 1, 5, 28, 165, 1001]
"""

from functools import partial
from math import floor, lcm

from sage.all import ZZ

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.evaluation import Bindings, Evaluator, evaluate
from sage_hts.holonomic.tail import Obstacle, Tail, total
from sage_hts.series.definitions import as_variables, depends, reduced, refusal
from sage_hts.series.expansion import expand
from sage_hts.series.generating_function import from_generating_function
from sage_hts.series.powers import Power, multiplied_out, powers_of, product_of
from sage_hts.series.telescoping import telescoper
from sage_hts.summation.rewriting import closed_cases
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import record
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import by_class, integer_slopes
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


def value(evaluator: Evaluator, node: Node, bindings: Bindings) -> Constant:
    """Expand the function at these values of its other symbols."""
    body, (_, (name,)), order = node.args
    place = evaluator.value(order, bindings).rational()
    if place is None:
        raise refusal(node, "its order is not a number")
    limits.check("degree", place, "the order of a coefficient")
    values = {x: c.shrunk().tree() for x, c in bindings.items() if x != name}
    return _terms(tree.substitute(body, values), name, place.floor() + 1).get(place, ZERO)


def _terms(function: Node, name: str, order: int) -> dict[Rational, Constant]:
    with as_variables(name):
        terms = expand(reduced(function, name), name, order)
    if any(name in c.ground.parameters() for c in terms.values()):
        raise refusal(
            function, f"its expansion at {name} = 0 has a logarithm or an irrational power"
        )
    return terms


def tail(reader: TailReader, node: Node, where: Class) -> Tail:
    """Return the tail of a coefficient."""
    body, variable, order = node.args
    name = variable.args[0]
    if name == reader.index:
        raise Obstacle("its variable is the index")

    def opens(base: Node, times: int) -> bool:
        return reader.varies(base) or times == 1 and not forms.is_rational(base)

    terms = multiplied_out(body, {name, reader.index}, opens) if reader.varies(body) else {}
    if len(terms) > 1 or body.op == "add" and reader.varies(body):
        products = (tree.mul(c.tree(), product_of(sorted(p, key=str))) for p, c in terms.items())
        return total(reader.tail(tree.call(node.op, p, variable, order), where) for p in products)
    outside, powers = [], list[Power]()
    for base, exponent in powers_of(body):
        if not depends(tree.power(base, exponent), name):
            outside.append(tree.power(base, exponent))
        elif base == variable and not depends(exponent, name):
            order = tree.sub(order, exponent)
        else:
            powers.append((base, exponent))
    front = reader.tail(tree.mul(*outside), where)
    if not any(reader.varies(part) for power in powers for part in power):
        rule = partial(_section, product_of(powers), name)
        return front * by_class(rule, where, [reader.closed(order, where)])
    if any(reader.varies(b) or reader.varies(e) and depends(e, name) for b, e in powers):
        raise Obstacle(f"the index may occur only in exponents that are free of {name}")
    if (other := _binomial_sum(reader, powers, name, order)) is not None:
        return front * reader.tail(other, where)
    powers = _rationalised([*powers, (variable, tree.sub(-1, order))], name)
    varying = [power for power in powers if reader.varies(power[1])]
    fixed = [power for power in powers if not reader.varies(power[1])]
    rule = partial(_telescoped, fixed, [base for base, _ in varying], name, reader.index)
    return front * by_class(rule, where, [reader.closed(e, where) for _, e in varying])


def _binomial_sum(reader: TailReader, powers: list[Power], name: str, order: Node) -> Node | None:
    """Write [x^m] f (1 + c x)^e as a sum over the coefficients of f, if f has a named function."""
    (base, exponent), *others = (power for power in powers if reader.varies(power[1]))
    function = product_of([power for power in powers if not reader.varies(power[1])])
    is_named = any(record(p).name and p.op not in ("pow", "exp") for p in tree.walk(function))
    slope = _slope(base, name)
    if others or slope is None or not is_named and forms.is_rational(base):
        return None
    if _terms(function, name, 0):  # a pole
        return None
    k = tree.symbol(tree.fresh_name("k", tree.free_symbols(tree.add(product_of(powers), order))))
    inner = tree.call("coefficient", function, tree.symbol(name), k)
    weight = tree.call("cases", *closed_cases(type(reader)(k.args[0], inner), inner))
    rest = tree.sub(order, k)
    body = tree.mul(weight, tree.call("binomial", exponent, rest), tree.power(slope.tree(), rest))
    return tree.call("sum", body, k, 0, order)


def _slope(node: Node, name: str) -> Constant | None:
    """Return c if the tree is 1 + c x."""
    slope, rest = map(evaluate, forms.affine(node, name) or (tree.ZERO, tree.ZERO))
    return slope if slope and rest == 1 else None


def _section(function: Node, name: str, _: Class, order: Formula) -> Tail:
    """Return the tail of the coefficients of one function, at a linear order."""
    ((slope, start),) = integer_slopes(order)
    if start.rational() is None:
        raise Obstacle("its order is not a number")
    pole = -floor(min(_terms(function, name, 0), default=0))
    regular = tree.mul(function, tree.power(tree.symbol(name), pole)) if pole else function
    coefficients = from_generating_function(regular, name, False)
    if (whole := start.integer()) is None:
        return Tail.constant(0)
    if slope < 0:
        return Tail.constant(0).narrowed(first=(whole + pole) // -slope + 1)
    return coefficients.section(slope, whole + pole).tail


def _rationalised(powers: list[Power], name: str) -> list[Power]:
    """Change the variable of a residue, if the roots inside the bases are of one 1 + c x."""
    inner = (part for base, _ in powers for part in tree.walk(base) if part.op == "pow")
    roots = {p: forms.rational(p.args[1]) for p in inner if depends(p.args[0], name)}
    exponents = {p: e for p, e in roots.items() if e and e not in ZZ}
    slope, *others = [_slope(root.args[0], name) for root in exponents] or [None]
    if slope is None or any(other is None or other != slope for other in others):
        return powers
    degree = lcm(*(int(e.denominator()) for e in exponents.values()))
    unit, scale = tree.add(1, tree.symbol(name)), (~slope).shrunk().tree()
    old = tree.mul(scale, tree.sub(tree.power(unit, degree), 1))

    def changed(node: Node) -> Node:
        if node in exponents:
            return tree.power(unit, degree * exponents[node])
        return old if node == tree.symbol(name) else tree.mapped(changed, node)

    # The derivative of the old variable counts up to a constant.
    return [*((changed(b), changed(e)) for b, e in powers), (unit, tree.number(degree - 1))]


def _telescoped(
    fixed: list[Power], bases: list[Node], name: str, index: str, _: Class, *exponents: Formula
) -> Tail:
    lines = integer_slopes(*exponents)
    starts = [(base, start.shrunk().tree()) for base, (_, start) in zip(bases, lines)]
    ratio = tree.mul(*(tree.power(base, slope) for base, (slope, _) in zip(bases, lines)))
    # A derivative has no residue.
    return Tail.annihilated(telescoper(fixed + starts, ratio, name, index, tree.ZERO)[0], 0)
