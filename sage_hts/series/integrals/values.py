r"""
The exact value of a definite integral, checked against an enclosure by Arb.

A product is a derivative plus a remainder with simple poles. A rational remainder gives logarithms;
any other must be that of Euler's Beta or Gamma integral, or of the arc sine or the error function.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("integral(x^4*(1 - x)^4/(1 + x^2), x, 0, 1)")
    (22 - 7*pi)/7
"""

from functools import cache
from itertools import combinations, pairwise
from math import prod

from sage.all import QQ, ComplexBallField

from sage_hts.aliases import Ball, Polynomial
from sage_hts.constants import elementary
from sage_hts.constants.constant import ZERO, Constant, GammaPole, UndefinedError
from sage_hts.constants.evaluation import Bindings, Evaluator, evaluate
from sage_hts.errors import HTSError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.parsing.assembly import replaced
from sage_hts.series.definitions import as_variables, depends, refusal
from sage_hts.series.expansion import expand
from sage_hts.series.integrals.ends import End, boundary_term, divergent_terms, ends_of
from sage_hts.series.integrals.pieces import Point, SmoothPiece, compared, pieces
from sage_hts.series.integrals.products import Product, products, without_log_powers
from sage_hts.series.monomials import Monomial
from sage_hts.series.polynomials import roots
from sage_hts.series.powers import Power, product_of
from sage_hts.series.telescoping import Fractions
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import at
from sage_hts.syntax.tree import Node
from sage_hts.terms.ratio import Ratio

_NO_FORM = "a part of it is no elementary, Beta or Gamma integral, so its terms have no known form"
_BALLS = ComplexBallField(64)
_MARGIN = QQ((1, 2**24))  # of the range, which the enclosure leaves out at each end


def value(_: Evaluator, node: Node, bindings: Bindings) -> Constant:
    # Any substitution, even of no symbol, renames a variable whose name is also in a bound.
    given = {"": tree.ZERO} | {name: c.shrunk().tree() for name, c in bindings.items()}
    node, result = tree.substitute(node, given), ZERO
    try:
        with as_variables(node.args[1].args[0]):
            for piece in pieces(node, ""):
                terms = products(piece := without_log_powers(piece), "")
                if any(evaluate(c).is_nonzero() for c in divergent_terms(terms)[0]):
                    raise UndefinedError("the integral diverges")
                part = total(terms)
                if not tree.free_symbols(node):
                    _check(piece, part)
                result += part
    except Obstacle as obstacle:
        raise refusal(node, obstacle.reason) from None
    return result.shrunk()


def total(terms: list[Product]) -> Constant:
    return sum((evaluate(term.front) * finite_part(term) for term in terms), ZERO)


def finite_part(product: Product) -> Constant:
    """Integrate a product that is free of the index, without its front."""
    name, t = product.name, product.variable
    whole: list[Power] = []
    kernel: list[Power] = []
    for base, exponent in product.powers():
        power = evaluate(exponent) if base != tree.EULER else None
        times = 0 if power is None else int(QQ(power.offset()).ceil())
        whole.append((base, tree.number(times)))
        if exponent != tree.ZERO and (power is None or power != times):
            kernel.append((base, exponent if power is None else (power - times).tree()))
    fractions = Fractions(name, *(part for power in whole + kernel for part in power))
    ratio, field = fractions.of(product_of(whole)), fractions.field
    bottom, own = ratio.bottom, fractions.slope(kernel)
    slope = own + fractions.quotient(-bottom.derivative(), bottom)
    # The remainder is a polynomial if it can be, and otherwise has simple poles.
    multiples = bottom, field.gcd(bottom, bottom.derivative())
    others = [p.shift(j) for p in multiples for j in range(slope.size() + 1)]
    solution = fractions.reduced(slope, ratio.top, others)
    assert solution is not None
    rest = fractions.quotient(sum(map(field.times, others, solution[0])), bottom)
    factor = fractions.tree(fractions.quotient(solution[1], ratio.top or None), t)
    result = evaluate(boundary_term(product, tree.div(factor, product.speed))[0])
    result += total(product.by_parts(factor))
    if not rest:
        return result
    if kernel and not product.rate and not product.times:
        node = tree.mul(
            product_of(kernel),
            fractions.tree(fractions.quotient(field.polys.one(), rest.bottom), t),
        )
        slope = own + fractions.quotient(-rest.bottom.derivative(), rest.bottom)
        parts = (
            _euler(product, fractions, node, slope, rest.top, *ends)
            for ends in pairwise(product.points)
        )
        return sum(parts, result)
    if kernel:
        raise Obstacle(_NO_FORM)
    # Only the derivative of the slow function itself can be integrated beside it.
    primitive = (_slow_power if product.times else _logarithms)(product, fractions, rest)
    for end in ends_of(product):
        result -= dict(end.expanded(primitive)).get(Monomial(0), ZERO) * end.side
    return _with_real_logs(result)


def _slow_power(product: Product, fractions: Fractions, rest: Ratio) -> Node:
    slope = tree.div(product.slow_derivative(), product.speed)
    scale = evaluate(tree.div(fractions.tree(rest, product.variable), slope))
    if product.name in scale.ground.parameters():
        raise Obstacle(_NO_FORM)
    return tree.mul(
        (scale / (product.times + 1)).tree(), tree.power(product.slow, product.times + 1)
    )


def _logarithms(product: Product, fractions: Fractions, rest: Ratio) -> Node:
    """Return an antiderivative of a fraction with simple poles, with no jump along the path."""
    t, x, parts = product.variable, tree.symbol(product.name), []
    residues = fractions.tree(fractions.quotient(rest.top, rest.bottom.derivative()), x)
    for root in roots(fractions.ground, rest.bottom):
        rule = "log(1 - x/y)" if root else "log(x)"
        if product.rate and compared(root * elementary.conjugate(root), ZERO + 1) < 0:
            rule = "log(1 - y/x) + z"
        exponent = t.args[0] if product.rate else x
        parts.append(
            tree.mul(
                evaluate(residues, {product.name: root}).tree(), at(rule, t, root.tree(), exponent)
            )
        )
    return tree.add(*parts)


def _with_real_logs(c: Constant) -> Constant:
    """Split complex logarithms, and join those of irrational numbers that have one coefficient."""
    node = c.shrunk().tree()
    node = replaced(node, {part: _real_log(part) for part in tree.walk(node) if part.op == "log"})
    form = forms.linear_form(evaluate(node).tree(), lambda part: tree.has_op(part, "log"))
    logs = sorted((p for p in form if p.op == "log" and p.args[0].op == "add"), key=str)
    for one, two in combinations(logs, 2):
        ratio = evaluate(tree.div(form[two], form[one])) if {one, two} <= form.keys() else ZERO
        if ratio * ratio == 1 and not tree.free_symbols(node):
            del form[two]
            form[at("log(x*y^z)", one.args[0], two.args[0], ratio.tree())] = form.pop(one)
    return evaluate(tree.add(*map(tree.mul, form, form.values())))


def _real_log(node: Node) -> Node:
    """Write the logarithm of a complex number with an arc tangent."""
    z = evaluate(node.args[0])
    u = elementary.real(z)
    if not (v := (z - u) / elementary.imaginary_unit()):
        return node
    return at(f"log(x^2 + y^2)/2 + I*({compared(v, ZERO)}*pi/2 - arctan(x/y))", u.tree(), v.tree())


def _euler(
    product: Product,
    fractions: Fractions,
    kernel: Node,
    slope: Ratio,
    top: Polynomial,
    low: Point,
    high: Point,
) -> Constant:
    """Integrate ``top`` times s^a (1 + c s^k)^b or s^a exp(c s^k), where s is a distance."""
    x, name, result = tree.symbol(product.name), product.name, ZERO
    poly = slope.top if slope.top.degree() == 1 else fractions.field.n
    for centre in (low, high, *roots(fractions.ground, poly)):
        if isinstance(centre, float) or compared(centre, low) < 0 or compared(high, centre) < 0:
            continue
        sides = [(side, end) for side, end in ((-1, low), (1, high)) if compared(end, centre)]
        moved = fractions.tree(slope, tree.add(centre.tree(), x))
        local = Fractions(name, moved)
        ratio = local.of(tree.mul(x, moved))
        k = ratio.size()
        if not ratio.bottom[0] or {*ratio.top.exponents(), *ratio.bottom.exponents()} - {0, k}:
            continue
        a, rise, c = (
            Constant(local.ground, v / ratio.bottom[0])
            for v in (ratio.top[0], ratio.top[k], ratio.bottom[k])
        )
        for side, end in sides:
            near, sign = End(product, centre, side), side**k
            front = near.expanded(kernel)[0][1]
            weights = expand(
                fractions.tree(fractions.quotient(top), near.x), name, top.degree() + 1
            )
            reach = None if isinstance(end, float) else (end - centre) * side
            for j, weight in weights.items():
                result += (
                    front
                    * weight
                    * _moment((a + j + 1) / k, (rise - a * c) * sign / k, c * sign, k, reach)
                )
        return result
    raise Obstacle(_NO_FORM)


def _moment(p: Constant, growth: Constant, c: Constant, k: int, reach: Constant | None) -> Constant:
    """Integrate s^(k p - 1) times (1 + c s^k)^(growth/c), or exp(growth s^k), up to ``reach``."""
    b, size = growth / c if c else ZERO, c or -growth
    if reach is None:
        rule = "gamma(x)*gamma(-x - y)/gamma(-y)/z^x" if c else "gamma(x)/z^x"
    elif c * reach**k == -1:
        rule = "gamma(x)*gamma(y + 1)/gamma(x + y + 1)/(-z)^x"
    elif p * 2 == 1 and (not c or b * 2 == -1):
        area = size * reach**k
        rule = "2*arcsinh(y^x)/z^x" if c else "pi^x*erf(y^x)/z^x"
        if compared(size, ZERO) < 0:
            rule = "2*arcsin((-y)^x)/(-z)^x" if c else "pi^x*erfi((-y)^x)/(-z)^x"
        b = area
    else:
        raise Obstacle(_NO_FORM)
    try:
        return evaluate(at(rule, p.tree(), b.tree(), size.tree())) / k
    except GammaPole:
        raise Obstacle(_NO_FORM) from None


def _check(piece: SmoothPiece, exact: Constant) -> None:
    """Compare with Arb's integral, which stops short of the ends and allows for what it omits."""
    body, name, low, high = piece

    @cache
    def constant(node: Node) -> Ball | None:
        return None if depends(node, name) else evaluate(node).ball(64)

    def integrand(z: Ball, analytic: bool = False, node: Node = body) -> Ball:
        if (ball := constant(node)) is not None:
            return ball
        if node.op == "symbol":
            return z
        first, *others = args = [integrand(z, analytic, a) for a in node.args]
        if node.op in ("add", "mul"):
            return sum(args) if node.op == "add" else prod(args)
        if node.op == "exp":
            return first.exp()
        return first.pow(*others, analytic) if others else getattr(first, node.op)(analytic)

    a, b = (
        _BALLS(side / -_MARGIN) if isinstance(p, float) else p.ball(64) + side * _MARGIN
        for p, side in ((low, 1), (high, -1))
    )
    omitted = sum(
        abs(integrand(z)) * (abs(z) if isinstance(p, float) else _MARGIN)
        for z, p in ((a, low), (b, high))
    )
    ball = _BALLS.integral(integrand, a, b, rel_tol=_MARGIN, abs_tol=_MARGIN, eval_limit=1000)
    if not ball.add_error(100 * omitted).overlaps(_BALLS(exact.ball(256))):
        raise HTSError(
            "internal check failed: an integral disagrees with its numerical enclosure. "
            "This is a fault of sage_hts; please report it, with the input"
        )
