r"""
A sequence as it is shown.

Every choice here depends only on the normal form over the field of the values. So equal sequences
are shown alike.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.normal.display import Display
    sage: Display(hts("2^n + n!")._sequence, "k").text()
    'factorial(k) + 2^k'
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import accumulate, islice
from math import inf, lcm, log

from sage.all import QQ, pari

from sage_hts import limits
from sage_hts.aliases import Key, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.ground import GroundField
from sage_hts.constants.torsion import rational_norm
from sage_hts.constants.trees.elements import sign_outside, write_element
from sage_hts.errors import HTSError
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.syntax import tree
from sage_hts.syntax.latex import symbol_latex, to_latex
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node
from sage_hts.terms.descent import smallest
from sage_hts.terms.formula import Formula
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import Class
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.sequence import Sequence
from sage_hts.terms.tree import indicator, past_poles
from sage_hts.writing.cost import cost
from sage_hts.writing.gammas import with_factorials
from sage_hts.writing.layout import multiplied
from sage_hts.writing.normal.for_sage import for_sage
from sage_hts.writing.normal.general_term import general_text, range_latex
from sage_hts.writing.normal.one_term import families, one_term
from sage_hts.writing.normal.periodic import ClassTerm, writings
from sage_hts.writing.normal.summand import write_piece
from sage_hts.writing.normal.terminating import differences, terminating
from sage_hts.writing.normal.waves import part_of, waves

_LISTED_HEAD = 12  # up to here, all the terms before the formula are listed
_SAMPLE = 12
_LISTED_VALUE = 3  # the cost of listing a term, beside that of its value

Way = tuple[ClassTerm, ...]  # to write the periodic coefficient of a block
Joined = dict[Block, list[Node]]  # the summands of blocks that are not written one by one


def _toll(piece: ClassTerm) -> float:
    """Return what a summand costs beyond its words: few, with small moduli, are better."""
    return 4.3 + 0.7 * piece.where[0].bit_length() + (not piece.twist.is_one())


def _guess(piece: ClassTerm) -> float:
    """Estimate the toll and the cost of a piece, but for its kernel, without writing it."""
    is_masked = piece.where[0] > 1
    words = _toll(piece) + 5.3 * is_masked + (2 + is_masked) * (not piece.twist.is_one())
    if piece.ratio.field.ring is not QQ:
        return words + 8
    for poly in (piece.ratio.top, piece.ratio.bottom):
        numbers, scale = enumerate(poly.list()), poly.denominator()
        words += (scale > 1) + sum(min(i, 2) + (abs(c * scale) > 1) for i, c in numbers if c)
    return words


def growth_order(ground: GroundField, block: Block) -> Key:
    """Order blocks by their growth, the fastest first."""
    kernel, size, field = block.kernel, block.modulus, block.kernel.field
    slope = (kernel.top.degree() - kernel.bottom.degree()) / size
    if kernel.is_one:
        growth = 0.0
    elif field.ring is QQ:
        top, bottom = kernel.constant.numerator(), kernel.constant.denominator()
        growth = log(abs(int(top))) - log(int(bottom))
    elif field.degree == 1 and not ground.parameters():
        growth = float(abs(Constant(ground, kernel.constant).ball()).log().mid())
    else:
        poly = rational_norm(field.base, field.minimal_polynomial(kernel.constant))
        growth = float(pari(poly).polrootsbound(1e-9).log())
    rate = round(growth / size - slope * log(size), 6)
    return -slope, -rate, size, block.residue, block.sort_key()


def normal_tree(formula: Formula, index: str = "n", first: int = 0) -> Node:
    """Return a tree that gives each term of the formula from ``first`` on."""
    return Display(Sequence.of(formula), index, first).node


class Display:
    """
    The formula is written to hold from ``first`` on, or as early as the sequence allows.

    Without ``joins``, each block is written on its own class, and all the exceptions are listed.
    """

    def __init__(
        self,
        sequence: Sequence,
        index: str,
        first: int = 0,
        joins: bool = True,
    ) -> None:
        self.sequence, self.index = smallest(sequence), index
        self._ground, self._formula = self.sequence.ground, self.sequence.formula
        self._first, self._joins = first, joins

    def _gives(self, node: Node, n: int, value: Scalar) -> bool:
        with suppress(HTSError):
            return evaluate(node, {self.index: Constant.of(n)}) == Constant(self._ground, value)
        return False

    @cached_property
    def _finite(self) -> tuple[int, list[Node]]:
        """The index from which the exceptions are one terminating term, or none; and that term."""
        terms = differences(self.sequence, self._first) if self._joins else {}
        best = max(self._first, self.sequence.settles_at()), list[Node]()
        if not terms:
            return best
        least, zero = max(self._first, self._formula.defined_from()), self._ground.field.zero
        listed = {
            n: _LISTED_VALUE + cost(write_element(self._ground, terms[n]))
            for n in sorted(terms)[:40]
        }
        lowest, guesses = sum(listed.values()), {}
        for rest, factor in terminating(self._ground, terms, self.index, not self._formula):
            inner = Display(Sequence.of(rest), self.index, least, joins=False)
            guesses[multiplied(inner.node, factor)] = inner.valid_from
        for node in sorted(guesses, key=cost):
            start = max(terms) + 1
            while (
                cost(node) < lowest
                and start > guesses[node]
                and self._gives(node, start - 1, terms.get(start - 1, zero))
            ):
                start -= 1
            size = cost(node) + 3 * (start > least) + sum(c for n, c in listed.items() if n < start)
            if size < lowest:
                lowest, best = size, (start, [node])
        return best

    @property
    def _settled(self) -> int:
        return self._finite[0]

    @cached_property
    def _blocks(self) -> dict[Block, tuple[int, list[Way]]]:
        blocks = list(self._formula.blocks)
        blocks = sorted(blocks, key=partial(growth_order, self._ground)) if blocks[1:] else blocks
        return {block: self._ways(block) for block in blocks}

    def _ways(self, block: Block) -> tuple[int, list[Way]]:
        """Return the earliest index from which the block can be written, and the likely ways."""
        terms = self._formula.blocks[block]
        # One named cosine for each class can be far shorter than fewer sums of cosines.
        has_waves = self._ground.numbers.degree > 2
        most = len(terms) * 4 if has_waves else len(terms) + 1
        has_poles = any(ratio.bottom.degree() for ratio in terms.values())
        ways = writings(self._formula, block, inf if has_poles else most)
        starts = {
            (*way,): max(self._settled, past_poles(self._ground, (p[:2] for p in way)))
            for way in ways
        }
        start = min(starts.values())
        if len(starts) == 1:
            return start, [*starts]
        guesses = {way: sum(map(_guess, way)) for way in starts if starts[way] == start}
        # A guess knows nothing of irrational constants, nor of the factors of a polynomial.
        least = min(guesses.values())
        doubt = 3 * least if has_waves else 13
        if block.kernel.field.ring is QQ:
            doubt = max(2, 3 * max(map(Ratio.size, terms.values())) - 7)
        return start, [way for way in guesses if guesses[way] < least + doubt]

    def _written(self, block: Block) -> list[Node]:
        """Write the cheapest of the likely ways."""

        @cache
        def written(piece: ClassTerm) -> Node:
            node = write_piece(self._ground, block, piece, self.index, self._settled)
            mask = indicator(self.index, piece.where)
            return node if mask == tree.ONE else tree.mul(sign_outside(node), mask)

        def size(way: Way, most: float) -> float:
            """Sums of cosines are slow to write, so a long way is measured by a sample of them."""
            step = len(way) // _SAMPLE if self._ground.numbers.degree > 2 else 0
            sample = way[step // 2 :: step or 1]
            for part in accumulate(_toll(p) + cost(written(p)) for p in sample):
                if (whole := part * len(way) / len(sample)) > most:
                    break
            return whole

        ways, least = self._blocks[block][1], inf
        best = ways[0]
        # The later ways tend to be shorter, and the earlier ones win a tie.
        for way in reversed(ways) if ways[1:] else ():
            if (own := size(way, least)) <= least:
                best, least = way, own
        return [*map(written, best)]

    @cached_property
    def _joined(self) -> tuple[int, Joined]:
        """The index from which the formula holds, and the terms that stand for whole families."""
        start = max([self._settled, *(first for first, _ in self._blocks.values())])
        best = start, Joined()
        for blocks in families(self._formula) if self._joins else ():
            # Where a constant is out of reach, the classes are shown one by one.
            with suppress(HTSError):
                nodes = one_term(part_of(self._formula, blocks), self.index, start)
                joined = (self._with(best[1], blocks, [node]) for node in nodes)
                options = [(self._earliest(option, start), option) for option in joined]
                best = min(
                    options,
                    key=lambda o: _LISTED_VALUE * o[0] + cost(tree.add(*sum(o[1].values(), []))),
                    default=best,
                )
        return best

    def _with(self, joined: Joined, blocks: list[Block], nodes: list[Node]) -> Joined:
        """Put the nodes where the first of the blocks stands, in place of them all."""
        first = next(block for block in self._blocks if block in blocks)
        return joined | {block: nodes * (block == first) for block in blocks}

    def _earliest(self, joined: Joined, start: int) -> int:
        """The first terms of a joined term can lie before the poles that make a class 0."""
        while self._first < start <= _LISTED_HEAD:
            node, value = tree.add(*self._summands(joined)), self.sequence.value(start - 1)
            if not all(
                self._gives(f, start - 1, value) for f in (node, for_sage(node, self.index, 0))
            ):
                break
            start -= 1
        return start

    def _summands(self, joined: Joined) -> list[Node]:
        parts = [
            joined[block] if block in joined else self._written(block) for block in self._blocks
        ]
        return [node for nodes in (*parts, self._finite[1]) for node in nodes]

    @cached_property
    def _terms(self) -> list[Node]:
        """The summands of the text, which unlike the symbolic expression may have sines."""
        start, joined = self._joined
        for blocks, angle, amplitudes in waves(self._formula, self.index):
            parts = [
                Display(Sequence.of(f), self.index, self._settled, self._joins) for f in amplitudes
            ]
            if all(part.valid_from <= start for part in parts):
                nodes = [
                    tree.mul(term, tree.call(name, angle))
                    for name, part in zip(("cos", "sin"), parts)
                    for term in part._terms
                ]
                joined = self._with(joined, blocks, nodes)
        return self._summands(joined)

    @cached_property
    def node(self) -> Node:
        return tree.add(*self._terms)

    @property
    def valid_from(self) -> int:
        return self._joined[0]

    def symbolic(self) -> Node:
        """Return the formula for Sage's symbolic ring, defined at each index where it holds."""
        return for_sage(tree.add(*self._summands(self._joined[1])), self.index, self.valid_from)

    def summand_sequences(self) -> list[Sequence]:
        """Return the summands of the text, as they read back; their poles count as 0."""
        terms = (GeneralTerm((node,), self.index, self.valid_from) for node in self._terms)
        sequences = [from_general_term(term).sequence() for term in terms]
        return [
            Sequence.of(s.formula, {n: s.term(n) for n in s.exceptions if n >= self.valid_from})
            for s in sequences
        ]

    def modulus(self) -> int:
        return lcm(
            *(int(node.args[2].args[0]) for node in tree.walk(self.node) if node.op == "chi")
        )

    def statement(self) -> GeneralTerm:
        """Return what is shown; before its range, the terms that are not listed are 0."""
        size = self.valid_from
        values = {n: value for n, value in self.sequence.exceptions.items() if n < size}
        ranged = size <= _LISTED_HEAD or size <= 2 * len(values) or size > self._settled
        if not ranged and size <= limits.DEFAULTS["head"] and not any(values.values()):
            ranged = not any(islice(self.sequence.values(0), size))
        if ranged:
            limits.check("head", size, "the number of terms before the formula holds")
            values = dict(enumerate(islice(self.sequence.values(0), size)))
            if size > _LISTED_HEAD or not any(values.values()):
                values = {n: value for n, value in values.items() if value}
        trees = {n: with_factorials(write_element(self._ground, values[n])) for n in sorted(values)}
        return GeneralTerm((self.node,), self.index, size * ranged, trees)

    def text(self) -> str:
        return general_text(self.statement())

    def latex(self) -> str:
        return to_latex(self.node) + range_latex(self.statement())

    def _on_class(self, where: Class) -> Node:
        ratios = ((block, self._formula.coefficient(block, where[1])) for block in self._blocks)
        pieces = ((b, ClassTerm(where, r, r.field.one)) for b, r in ratios if r is not None)
        return tree.add(*(write_piece(self._ground, *p, self.index, self._settled) for p in pieces))

    def latex_cases(self) -> str:
        size, index = self._formula.period(), symbol_latex(self.index)
        if size == 1:
            return self.latex()
        if self._joins:
            return Display(self.sequence, self.index, self._first, joins=False).latex_cases()
        limits.check("modulus", size, "the number of residue classes")
        lines = (
            to_latex(self._on_class((size, j)))
            + rf" & \text{{if }} {index} \equiv {j} \pmod{{{size}}}"
            for j in range(size)
        )
        return (
            "\\begin{cases}\n"
            + " \\\\\n".join(lines)
            + "\n\\end{cases}"
            + range_latex(self.statement())
        )
