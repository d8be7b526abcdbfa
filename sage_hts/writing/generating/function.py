r"""
The generating function of a sequence, as a symbolic expression.

It is the sum of a rational function for the C-finite summands, of hypergeometric series for the
others, and of a polynomial that corrects the first terms.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("binomial(2*n, n)").generating_function(x)
    1/sqrt(-4*x + 1)
"""

from collections.abc import Iterator
from itertools import islice

from sage.all import QQ, SR

from sage_hts import limits
from sage_hts.aliases import Rational, Symbolic
from sage_hts.constants import elementary
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField
from sage_hts.errors import InvalidInputError
from sage_hts.series.definitions import polynomial
from sage_hts.solving.constant import exponential_polynomial
from sage_hts.syntax import symbolic, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.descent import smallest
from sage_hts.terms.formula import Formula
from sage_hts.terms.linear import characteristic_polynomial, is_c_finite
from sage_hts.terms.periodic import collect
from sage_hts.terms.sequence import Sequence
from sage_hts.terms.tree import modulus_tree
from sage_hts.writing.generating import rational
from sage_hts.writing.generating.table import Part, Writer, recognised
from sage_hts.writing.generating.terms import HypergeometricSeries, terms_of
from sage_hts.writing.normal.periodic import ClassTerm, writings

_SHORT_PERIOD = 12  # roots of unity of higher order have degree above 2, in most fields
_LOWEST_POWER = 32  # of z below an exponential


def from_formula(sequence: Sequence, name: str) -> Symbolic:
    sequence = smallest(sequence)
    if name in sequence.ground.parameters():
        raise InvalidInputError(f"{name} cannot be both the variable and a parameter")
    ground, variable = sequence.ground, tree.symbol(name)
    finite, terms = _separated(sequence.formula)
    early = _corrections(sequence, finite, terms)
    is_short = max(early, default=0) <= rational.DENSE + 2 * len(early)
    if is_short and not terms and rational.is_dense(finite):
        return symbolic.to_symbolic(rational.fractions(finite, early, variable))
    node = rational.fractions(finite, {}, variable)
    parts = [((tree.ONE, QQ(e)), c) for e, c in early.items()]
    root = tree.symbol(tree.fresh_name("r", ground.parameters() | {name}))
    traces: dict[Node, list[Part]] = {}
    for term in terms:
        if term.field.degree > 2:
            modulus = modulus_tree(ground, term.field.modulus, root)
            own = Writer(term, ground, Constant.atom(root), variable).parts(None)
            traces.setdefault(modulus, []).extend(own)
        else:
            parts += _spelled_out(term, terms, ground, variable)
    total = symbolic.to_symbolic(tree.add(node, _collected(parts, variable)))
    for modulus, own_parts in traces.items():
        arguments = map(symbolic.to_symbolic, (_collected(own_parts, variable), root, modulus))
        total += symbolic.root_sum(*arguments)
    return SR(total)


def _separated(formula: Formula) -> tuple[Formula, list[HypergeometricSeries]]:
    """Return the C-finite part of the formula, and the rest as terms."""
    ground, finite, terms = formula.ground, {}, list[HypergeometricSeries]()
    for block, classes in formula.blocks.items():
        own = Formula(ground, {block: classes})
        if is_c_finite(own):
            finite[block] = classes
        elif (exponentials := _exponentials(own)) is not None:
            terms += exponentials
        else:
            pieces = _pieces(own)
            size = sum(p.where[0] // block.modulus for p in pieces) * len(block.kernel.factors)
            limits.check("modulus", size, "the number of parameters of the hypergeometric series")
            terms += (recognised(t) for piece in pieces for t in terms_of(block, piece))
    return Formula(ground, finite), terms


def _pieces(formula: Formula) -> list[ClassTerm]:
    """Return the pieces of one block: the best way to write it, if the period is short."""
    (block,) = formula.blocks
    if formula.period() > _SHORT_PERIOD * block.modulus:
        return next(writings(formula, block))
    # An indicator of a smaller modulus means a series with fewer parameters.
    return min(writings(formula, block), key=lambda pieces: sum(p.where[0] for p in pieces))


def _exponentials(formula: Formula) -> list[HypergeometricSeries] | None:
    """Return one block as exponentials of a power of z, over a power, with rates of degree <= 2."""
    (block,), ground = formula.blocks, formula.ground
    degree, modulus, residue = int(block.kernel.bottom.degree()), 1, 0
    if degree < block.modulus:  # as in cos(z^2), only the class of the block counts
        modulus, residue = block.modulus, block.residue
        formula = formula.section(modulus, residue)
    root = degree * modulus // block.modulus  # they are functions of z^(modulus/root)
    if formula.period() > _SHORT_PERIOD or root not in (1, 2):
        return None
    formula, where = formula.spread(root, 0), (QQ((modulus, root)), residue)
    poles = [k for r in formula.ratios() for k in ground.field.integer_roots(r.bottom)]
    shift = max([0, *(-k for k in poles)])
    if shift > _LOWEST_POWER:
        return None
    scaled = formula.section(1, -shift) * Formula.factorial()
    if not is_c_finite(scaled):
        return None
    characteristic = characteristic_polynomial(scaled)
    values = [*islice(scaled.values(0), characteristic.degree())]
    terms = [
        HypergeometricSeries(field, where, rate, (), (field.n + field.polys.one(),), poly, -shift)
        for field, rate, poly in exponential_polynomial(ground, characteristic, values, 0)
    ]
    return terms if all(term.field.degree <= 2 for term in terms) else None


def _corrections(
    sequence: Sequence, finite: Formula, terms: list[HypergeometricSeries]
) -> dict[int, Constant]:
    """Return the Laurent polynomial by which the sequence differs from the parts."""
    field, differences = sequence.ground.field, {}
    irregular = {n for term in terms for n in term.irregular()}
    for n in irregular:
        own = sequence.value(n) - finite.value(n) if n >= 0 else field.zero
        differences[n] = own - sum((term.coefficient(n) for term in terms), field.zero)
    for n in sequence.exceptions.keys() - irregular:
        differences[n] = sequence.value(n) - sequence.formula.value(n)
    return {n: Constant(sequence.ground, c) for n, c in differences.items() if c}


def _spelled_out(
    term: HypergeometricSeries,
    terms: list[HypergeometricSeries],
    ground: GroundField,
    variable: Node,
) -> Iterator[Part]:
    """Yield the parts of a term of degree 1 or 2. Exponentials in pairs become real functions."""
    field = term.field
    if field.degree == 1:
        shape = (field, term.where, term.upper, term.lower, -term.constant)
        paired = any((t.field, t.where, t.upper, t.lower, t.constant) == shape for t in terms)
        centre = elementary.ZERO if paired else None
        yield from Writer(term, ground, elementary.ONE, variable).parts(centre)
        return
    centre = Constant(ground, field.trace(term.constant)) / 2
    for root in elementary.low_roots(ground, field.modulus):
        yield from Writer(term, ground, root, variable).parts(centre)


def _collected(parts: list[Part], variable: Node) -> Node:
    """Write each function once; those over a power of z share one denominator."""
    functions: dict[Node, dict[Rational, Constant]] = {}
    for (function, exponent), c in collect(parts).items():
        functions.setdefault(function, {})[QQ(exponent)] = c.shrunk()
    low = min((min(powers) for powers in functions.values()), default=0)
    below: list[Node] = []
    others: list[Node] = []
    for function, powers in functions.items():
        shift = low if min(powers) < 0 else 0
        powers = {e - shift: c for e, c in powers.items()}
        node = polynomial(powers.items(), variable)
        if function != tree.ONE:
            node = tree.mul(rational.write_powers(powers, variable), function)
        (below if shift else others).append(node)
    return tree.add(tree.mul(tree.add(*below), tree.power(variable, low)), *others)
