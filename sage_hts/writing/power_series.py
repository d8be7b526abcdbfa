r"""
A series as a textbook writes it: early terms, and one sum for each class of exponents.

A formula with a period is written as it is if that needs no indicator and is short. Otherwise it is
split into its classes, or into summands with shorter periods. What the sums miss is put in front.

EXAMPLES::

    sage: from sage_hts import fps
    sage: fps("cos(z)^2")
    1 + sum((-4)^n*z^(2*n)/(2*factorial(2*n)), n, 1, infinity)
"""

from __future__ import annotations

from contextlib import suppress
from itertools import count

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import LimitExceededError, UnsupportedInputError
from sage_hts.parsing.assembly import check_size, shallow
from sage_hts.series.definitions import readable, reduced
from sage_hts.series.fronts import simplified
from sage_hts.series.generalized import Generalized, closed, occupied, support
from sage_hts.series.known import known_series
from sage_hts.series.laurent import SeriesPart
from sage_hts.series.monomials import InfiniteSum, Monomial, lattice, monomial
from sage_hts.series.summands import Cores, Summand, factored, split, step_of
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.syntax import tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class
from sage_hts.terms.sequence import Sequence
from sage_hts.writing.cost import cost
from sage_hts.writing.layout import geometric, product, substituted, tidied
from sage_hts.writing.nested import NotLiouvillian, with_sums
from sage_hts.writing.short import shortest

_SHORT_HEAD = 12  # a sum begins after the terms up to here that it misses
_SHORT_PERIOD = 24  # up to here, one formula for all the classes is tried
_SUM = 5  # the cost of one more sum
# What it costs to hide the classes in a function of the index.
_TOLLS = {"cos": 3, "sin": 3, **dict.fromkeys(("floor", "ceil", "round", "mod", "gcd"), 20)}


class NoFormula(Exception):
    """The arguments are a reason, and coefficients that are proved to have no formula with sums."""


@shallow
def textbook(
    function: Node, variable: str, index: str
) -> tuple[list[tuple[Monomial, Node]], list[InfiniteSum]]:
    """Return the early terms and the sums of the series at 0, or raise ``NoFormula``."""
    check_size(node := reduced(function, variable))
    cores = split(simplified(node, variable), variable)
    known = _from_table(cores, variable, index)
    series = Generalized(cores, variable)
    sums = known + _left_over(series, index)
    series.merge()
    sums += [s for part in series.parts for s in _written(part, series, index)]
    sums = [_after_head(s, series, index) for s in sums]
    # A sum of the table is at its best where it has the exponent that it has there.
    sums = [s if s in known and not s.place.exponent else _reindexed(s, index) for s in sums]
    return [(place, c.shrunk().tree()) for place, c in series.terms.items() if c], sums


def _from_table(cores: Cores, variable: str, index: str) -> list[InfiniteSum]:
    """Take out the cores whose series are known, unless some summands may have to be joined."""
    table = {core: known_series(core, variable, index) for core in cores if core != tree.ONE}
    lattices = [
        lattice(place.moved(known.exponent), step_of(core, variable))
        for core, known in table.items()
        if known
        for place in cores[core]
    ]
    are_apart = all(table.values()) and len(set(lattices)) == len(lattices)
    pieces = []
    for core, known in table.items():
        if known and (are_apart or tree.has_op(known.term, "stirling1")):
            for place, c in cores.pop(core).items():
                weight = (c * known.weight).shrunk().tree()
                growth = geometric(known.ratio.tree(), tree.symbol(index), tree.factors(weight))
                node = product(weight, growth, known.term)
                pieces.append(
                    InfiniteSum(place.moved(known.exponent), known.step, node, known.start)
                )
    return pieces


def _left_over(series: Generalized, index: str) -> list[InfiniteSum]:
    """Expand the summands whose coefficients are not of hypergeometric type by themselves."""
    pieces: list[InfiniteSum] = []
    hard: list[Summand] = []
    for cores in series.left.values():
        # A sum may be simpler than its summands, and otherwise is dearer.
        if len(cores) > 1:
            with suppress(UnsupportedInputError, LimitExceededError, NotHypergeometric):
                series.parts += [*map(closed, series.branches(cores.items()))]
                continue
        for summand in cores.items():
            try:
                pieces += _with_sums([summand], series, index)
            except (NoFormula, UnsupportedInputError):
                if len(series.left) == len(cores) == 1:
                    raise
                hard.append(summand)
    return pieces + (_with_sums(hard, series, index) if hard else [])


def _with_sums(summands: list[Summand], series: Generalized, index: str) -> list[InfiniteSum]:
    """Return the sums whose coefficients hold sums. If none fails, the series gets the rest."""
    parts, pieces, head, variable = [], [], list[tuple[Monomial, Constant]](), series.variable
    for branch in series.branches(summands):
        place, step, coefficients = branch
        with suppress(NotHypergeometric):
            parts.append(closed(branch))
            continue
        try:
            general = with_sums(coefficients, index)
        except NotLiouvillian as reason:
            power = tree.power(variable, tree.add(tree.mul(step, index), place.power().tree()))
            power = tree.mul(power, monomial(Monomial(0, logs=place.logs), variable))
            front, node = factored(summands, variable)
            where = excerpt(tree.mul(monomial(front, variable), readable(node, variable)))
            message = f"the coefficients of {excerpt(power)} in {where} have no closed form"
            raise NoFormula(f"{message}: {reason}", coefficients) from None
        start = next(n for n in count(general.settles_at()) if coefficients.term(n))
        pieces.append(InfiniteSum(place, step, general.forms[0], start))
        head += ((place.moved(step * n), coefficients.term(n)) for n in range(start))
    series.parts += parts
    for place, c in head:
        series.add_term(place, c)
    return pieces


def _written(part: SeriesPart, series: Generalized, index: str) -> list[InfiniteSum]:
    """Return sums for a part, and add to the series the terms that they miss."""
    place, step, laurent = part
    pieces = _pieces(laurent.formula, place, step, index)
    # In the steps of the part, each sum has a first term and a stride.
    spans = [
        (int((s.at(s.start).exponent - place.exponent) / step), int(s.step / step)) for s in pieces
    ]
    missed = {k for first, stride in spans for k in range(first % stride, first, stride)}
    limits.check("head", len(missed), "the number of terms before the formula holds")
    for k in missed.union(laurent.listed):
        c = laurent.coefficient(k)
        for s, (first, stride) in zip(pieces, spans):
            if k >= first and (k - first) % stride == 0:
                c -= _term(s, index, s.start + (k - first) // stride)
        series.add_term(place.moved(step * k), c)
    return pieces


def _term(s: InfiniteSum, index: str, n: int) -> Constant:
    return evaluate(s.coefficient, {index: Constant.of(n)})


def _pieces(formula: Formula, place: Monomial, step: Rational, index: str) -> list[InfiniteSum]:
    """Return sums, free of indicators, that give the formula's terms from their starts on."""
    modulus, residue = support(formula)
    formula = formula.section(modulus, residue)
    place, step, period = place.moved(step * residue), step * modulus, formula.period()
    options, groups = [], _groups(formula)
    if period == 1:
        return [_piece(formula, place, step, index)]
    # A few sums of fractions read better than a wave, which is dear to look for.
    is_few = period in (3, 4) and formula.is_plain()
    if period <= _SHORT_PERIOD and not is_few and (len(groups) == 1 or len(formula.blocks) == 2):
        whole = _piece(formula, place, step, index)
        # The poles of Gamma can stand in for an indicator.
        masks = ["chi", *["gamma"] * (len(occupied(formula, period)) < period)]
        if not tree.has_op(whole.coefficient, *masks):
            if not _toll(whole.coefficient, index):
                return [whole]
            options.append([whole])
    summands = [(group, ALL) for group in groups] if groups[1:] else _classes(formula, period)
    parts = ((f.section(size, r), place.moved(step * r), step * size) for f, (size, r) in summands)
    options.append([piece for part in parts for piece in _pieces(*part, index)])
    return min(options, key=lambda pieces: sum(_cost(s, index) for s in pieces))


def _groups(formula: Formula) -> list[Formula]:
    """Return the summands of a formula that live on different classes or have different periods."""
    groups: dict[tuple[Class, int], list[Formula]] = {}
    for block, terms in formula.blocks.items():
        own = Formula(formula.ground, {block: terms})
        where = support(own)
        # An alternating sign counts as no period.
        groups.setdefault((where, max(own.period() // where[0], 2)), []).append(own)
    return [*map(Formula.total, groups.values())]


def _classes(formula: Formula, period: int) -> list[tuple[Formula, Class]]:
    """Return summands of a formula, each with the class on which it counts."""
    indicators = [(b, w, r) for b, terms in formula.blocks.items() for w, r in terms.items()]
    if period > _SHORT_PERIOD or 2 * len(indicators) < len(occupied(formula, period)):
        return [(Formula.of(formula.ground, [(b, {w: r})]), w) for b, w, r in indicators]
    size = period // 2 if period > 2 and period % 2 == 0 else period
    return [(formula, (size, r)) for r in sorted({r % size for r in occupied(formula, period)})]


def _piece(formula: Formula, place: Monomial, step: Rational, index: str) -> InfiniteSum:
    least = formula.defined_from()
    first = next(n for n, value in enumerate(formula.values(least), least) if value)
    has_factorials = all(b.kernel.factors and b.kernel.field.degree == 1 for b in formula.blocks)
    # Without the zeros in front, factorials can take in the factors that made them: n/n!.
    if first > 2 or first > least and has_factorials and formula.period() <= 2:
        formula, place, first = formula.section(1, first), place.moved(step * first), 0
    sequence = Sequence.of(formula)
    general = shortest(sequence, index, formula.defined_from())
    start = max(general.settles_at(), first)
    return InfiniteSum(place, step, general.forms[0], start)


def _toll(node: Node, index: str) -> int:
    parts = (p for p in tree.walk(node) if p.op in _TOLLS and index in tree.free_symbols(p))
    return sum(_TOLLS[p.op] for p in parts if p.op not in ("cos", "sin") or tree.has_op(p, "pi"))


def _cost(s: InfiniteSum, index: str) -> float:
    return _SUM + cost(s.coefficient) + _toll(s.coefficient, index)


def _after_head(s: InfiniteSum, series: Generalized, index: str) -> InfiniteSum:
    """Begin the sum after the early terms that it would share with those in front."""
    shared = [n for n in range(s.start, s.start + _SHORT_HEAD) if series.terms.get(s.at(n))]
    start = next(n for n in count(shared[-1] + 1) if _term(s, index, n)) if shared else s.start
    for n in range(s.start, start):
        series.add_term(s.at(n), _term(s, index, n))
    return s._replace(start=start)


def _reindexed(s: InfiniteSum, index: str) -> InfiniteSum:
    """Shift the index if that is shorter: to begin at 0, or to have a plain exponent."""
    options, plain = [s], -int(QQ(s.place.exponent / s.step).floor())
    for shift in (s.start, plain):
        if 0 < shift <= s.start or shift < 0 and (s.start or not s.at(shift).exponent):
            node = substituted(s.coefficient, index, tree.add(tree.symbol(index), shift))
            options.append(InfiniteSum(s.at(shift), s.step, tidied(node), s.start - shift))

    def length(s: InfiniteSum) -> float:
        return round(_cost(s, index) + 0.9 * bool(s.place.exponent) + 0.3 * bool(s.start), 1)

    return min(options, key=length)
