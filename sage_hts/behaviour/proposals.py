r"""
Conjectured exact forms for a real constant, from integer relations between its digits.

A form is proposed only if its integers take up less than a third of the digits that it matches.

EXAMPLES::

    sage: from sage_hts.behaviour.proposals import proposed_form
    sage: from sage_hts.syntax.text import to_text
    sage: to_text(proposed_form(zeta(3)*2 - log(4)))
    '2*(zeta(3) - log(2))'
"""

from collections.abc import Iterator

from sage.all import QQ, ZZ, pari

from sage_hts.aliases import Integer, SageElement, Symbolic
from sage_hts.constants import elementary
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.trees.polynomials import expanded
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node

_BITS = 256
_FACTORS = "2 3 5 7 11 13 pi e gamma(1/3) gamma(1/4)"
_SUMMANDS = (
    "1 euler_gamma log(2) log(3) pi e 1/e 1/pi",
    "1 log(2) pi^2 log(2)^2 zeta(3) pi^2*log(2) log(2)^3 pi^4 catalan_constant",
)
_DEGREES = (2, 3, 4, 6)
_ROOT = tree.symbol("r")


def _relation(values: list[SageElement]) -> list[Integer] | None:
    """Return small integers, the first not 0, with which the values add up to 0."""
    weights = [*map(ZZ, pari(values).lindep(_BITS // 4))]
    is_small = 3 * sum(w.nbits() + 1 for w in weights) < _BITS
    terms = [w * x for w, x in zip(weights, values)]
    is_relation = weights[0] and abs(sum(terms)) << _BITS - 32 < max(map(abs, terms))
    return weights if is_small and is_relation else None


def _real(c: Constant) -> SageElement:
    return c.ball(2 * _BITS).real().mid().n(_BITS)


def _forms(x: SageElement) -> Iterator[Node]:
    factors = [*map(function.formula, _FACTORS.split())]
    if weights := _relation([abs(x).log(), *(_real(evaluate(f)).log() for f in factors)]):
        powers = (tree.power(f, -w / weights[0]) for f, w in zip(factors, weights[1:]) if w)
        yield tree.mul(x.sign(), *powers)
    for names in _SUMMANDS:
        constants = [evaluate(function.formula(name)) for name in names.split()]
        if weights := _relation([x, *map(_real, constants)]):
            yield sum((c * (-w / weights[0]) for c, w in zip(constants, weights[1:])), ZERO).tree()
    # The square of the constant may be algebraic, but for a power of pi.
    for degree in _DEGREES:
        for k in sorted(range(-8, 9), key=abs):
            square = x**2 / x.parent().pi() ** k
            if weights := _relation([square**i for i in range(degree + 1)]):
                near = square.exact_rational()
                root = evaluate(tree.call("root_of", expanded(weights, _ROOT), _ROOT, near))
                yield tree.mul(
                    x.sign(),
                    elementary.root(root, 2).tree(),
                    tree.power(tree.PI, QQ((k, 2))) if k else 1,
                )


def proposed_form(constant: Symbolic) -> Node | None:
    value = constant.n(_BITS)
    return next(_forms(value), None) if value else tree.ZERO
