r"""Asymptotic expansions as objects."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sage.all import infinity

from sage_hts import limits, storage
from sage_hts.aliases import Input, SageElement, Symbolic
from sage_hts.analysis import digits
from sage_hts.analysis.expansion import Expansion
from sage_hts.analysis.growth import for_class
from sage_hts.analysis.verdicts import Finding, Signs
from sage_hts.behaviour import inequalities
from sage_hts.behaviour.catalogue import Catalogue
from sage_hts.behaviour.classes import limit_of_tree, on_classes
from sage_hts.behaviour.proposals import proposed_form
from sage_hts.behaviour.reading import Expander, Subtrees
from sage_hts.constants.constant import Constant
from sage_hts.errors import DivergenceError, LimitExceededError, UnsupportedInputError
from sage_hts.evaluation.clearing import cleared
from sage_hts.functions.named import NamedSequence
from sage_hts.ring.result import Result, conditional
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.summation.infinite import hyperbolic
from sage_hts.summation.infinite.values import sum_of_sequence
from sage_hts.syntax import tree
from sage_hts.syntax.latex import symbol_latex, to_latex
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import ALL
from sage_hts.terms.tree import indicator
from sage_hts.writing.normal.expansions import ClassLine, WrittenExpansion, with_letters, written_on


def _nested_form(sequence: Holonomic) -> Node | None:
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.writing.nested import NotLiouvillian, with_sums

    with suppress(NotLiouvillian, UnsupportedInputError, LimitExceededError):
        return with_sums(sequence, "n").forms[0]
    return None


def _parts(x: Input, index: str) -> Subtrees:
    """Return the parts of a tree, or of a result, which may be a quotient."""
    if isinstance(x, Node):
        return Subtrees(x, index)
    try:
        sequence = x._as_holonomic()
    except UnsupportedInputError:
        return Subtrees(x._as_general_term(index).forms[0], index)
    if isinstance(source := sequence.source, GeneralTerm) and source.index == index:
        written = Subtrees(source.forms[0], index)
        if written.has_slanted_gamma(written.root):
            return written
    return Subtrees(NamedSequence("s", sequence).at(tree.symbol(index)), index)


def expansion_of(x: Input, index: str, order: int) -> "AsymptoticExpansion":
    """Return the expansion of a result, or of a tree."""
    limits.check("order", 4 * order, "four times the order of the expansion")

    def line(expander: Expander, whole: Expansion) -> ClassLine:
        return written_on(whole, expander.where or ALL, order, index)

    lines = on_classes(_parts(x, index), Catalogue(_nested_form), line, order + 1, shown=True)
    return AsymptoticExpansion(with_letters([*lines], index), index)


def limit_of(x: Input, index: str) -> SageElement:
    """Return the limit of a result, or of a tree: a rational, a symbolic constant or infinity."""
    value = limit_of_tree(_parts(x, index), Catalogue(_nested_form))
    if not isinstance(value, Constant):
        return value
    return to_symbolic(digits.as_one(value)) if value.rational() is None else value.rational()


def sum_of(sequence: Holonomic, start: int, index: str) -> SageElement:
    """Return the sum from ``start`` on of a sequence."""
    with suppress(NotHypergeometric):
        exact = sum_of_sequence(sequence.sequence(), start, index)
        ratio = exact.rational()
        return to_symbolic(hyperbolic.written(exact)) if ratio is None else ratio
    sums = replace(sequence.short, start=max(start, sequence.start)).partial_sums()
    try:
        value = limit_of(NamedSequence("s", sums).at(tree.symbol(index)), index)
    except DivergenceError as error:
        reason = str(error).replace("there is no limit: the terms", "its partial sums")
        raise DivergenceError(f"the sum diverges: {reason}") from None
    if value in (infinity, -infinity):
        raise DivergenceError(f"the sum diverges: its partial sums tend to {value}")
    return value


def finding_on(
    node: Node,
    index: str,
    allowed: Signs,
    start: int | None,
    by_formula: Callable[[], tuple[Finding, int]],
) -> tuple[Finding, int]:
    """
    Decide whether a tree has only these signs, and return the start too.

    ``by_formula`` does so for the tree as one sequence, perhaps with its denominators cleared. That
    is tried first, unless it would multiply recurrences for an inequality.
    """
    parts = Subtrees(node, index)
    if is_tried := allowed == {0} or parts.is_plain(node):
        try:
            return by_formula()
        except UnsupportedInputError:
            if parts.is_plain(node) and parts.formula(node):
                raise
    answer = inequalities.finding(parts, Catalogue(_nested_form), allowed, start)
    if answer[0].doubt and not is_tried and cleared(node, index):
        with suppress(UnsupportedInputError):
            return by_formula()
    return answer


class AsymptoticExpansion(Result):
    r"""
    The expansion of a sequence on each residue class, as ``s.asymptotics()`` returns it.

    EXAMPLES::

        sage: from sage_hts import hts
        sage: expansion = hts("n!!").asymptotics(2); expansion
        sqrt(pi*n)*(n/e)^(n/2)*(1 + 1/(6*n) + O(1/n^2)) for even n
        sqrt(2*n)*(n/e)^(n/2)*(1 + 1/(6*n) + O(1/n^2)) for odd n
        sage: loads(dumps(expansion)) == expansion
        True
    """

    def __init__(self, expansion: WrittenExpansion, index: str) -> None:
        self._expansion, self._index = expansion, index

    def _state(self) -> storage.State:
        pieces, letters = self._expansion
        packed = [(*map(int, where), *map(storage.pack, nodes)) for where, *nodes in pieces]
        roots = [(name, storage.pack(root)) for name, root in letters.items()]
        return "expansion", self._index, packed, roots

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AsymptoticExpansion) and (self.__reduce__() == other.__reduce__())

    def __hash__(self) -> int:
        return hash(tuple(self._expansion.lines))

    def _text(self) -> str:
        pieces, letters = self._expansion
        lines = [
            _written(piece, to_text, "({})", "*") + for_class(piece.where, self._index)
            for piece in pieces
        ]
        roots = ", ".join(f"{name} = {to_text(root)}" for name, root in letters.items())
        return "\n".join(lines + [f"where {roots}"] * bool(roots))

    def _typeset(self) -> str:
        (pieces, letters), index = self._expansion, symbol_latex(self._index)
        text, *more = lines = [_written(p, to_latex, r"\left({}\right)", " ") for p in pieces]
        if more:
            cases = (
                rf"{line} & \text{{if }} {index} \equiv {p.where[1]} \pmod{{{p.where[0]}}}"
                for line, p in zip(lines, pieces)
            )
            text = "\\begin{cases}\n" + " \\\\\n".join(cases) + "\n\\end{cases}"
        roots = (rf", \quad {symbol_latex(name)} = {to_latex(r)}" for name, r in letters.items())
        return text + "".join(roots)

    def _whole(
        self, part: Callable[[ClassLine], Node] = lambda line: tree.mul(line.front, line.body)
    ) -> Node:
        pieces, letters = self._expansion
        parts = (tree.mul(part(p), indicator(self._index, p.where)) for p in pieces)
        return tree.substitute(tree.add(*parts), letters)

    def expression(self) -> Symbolic:
        r"""
        Return the expansion without its error, as a symbolic expression.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("catalan(n)").asymptotics().expression()
            4^n/(sqrt(pi)*n^(3/2))
        """
        return to_symbolic(self._whole())

    def error(self) -> Symbolic:
        r"""
        Return a symbolic expression such that the sequence is ``expression() + O(error())``.

        EXAMPLES::

            sage: from sage_hts import hts
            sage: hts("catalan(n)").asymptotics(2).error()
            4^n/n^(7/2)
        """

        def size(piece: ClassLine) -> Node:
            factors = tree.factors(piece.front)
            return tree.mul(
                *(f for f in factors if self._index in tree.free_symbols(f)), piece.error
            )

        return to_symbolic(self._whole(size))

    @conditional
    def limit(self) -> SageElement:
        r"""
        Return the limit, which may be plus or minus infinity, or prove that there is none.

        An infinite limit says nothing of an imaginary part that lies within the error.

        EXAMPLES::

            sage: from sage_hts import asymptotics
            sage: asymptotics("fibonacci(n + 1)/fibonacci(n)").limit()
            1/2*sqrt(5) + 1/2
        """
        return limit_of(self._whole(), self._index)

    def constants(self) -> list[Symbolic]:
        r"""
        Return the constants that are known by their digits alone; ``n()`` certifies any number.

        EXAMPLES::

            sage: from sage_hts import sequence
            sage: (c,) = sequence("a(n) = n*a(n-1) + a(n-2)", [1, 0]).asymptotics().constants()
            sage: c, c.n(100)
            (1.726937659?, 1.72693765...)
        """
        nodes = self._expansion.letters.values()
        return [to_symbolic(node) for node in nodes if node.op == digits.NAME]

    def guess_constants(self) -> list[Symbolic | None]:
        r"""
        Return a conjectured exact form for each of :meth:`constants`, or ``None`` if none is found.

        EXAMPLES::

            sage: from sage_hts import sequence
            sage: franel = sequence("n^2*a(n) = (7*n^2-7*n+2)*a(n-1) + 8*(n-1)^2*a(n-2)", [1, 2])
            sage: franel.asymptotics().guess_constants()
            [2/3*sqrt(3)/pi]
        """
        return [(form := proposed_form(c)) and to_symbolic(form) for c in self.constants()]


def _written(piece: ClassLine, render: Callable[[Node], str], brackets: str, times: str) -> str:
    _, front, body, error = piece
    if body == tree.ZERO:
        return "0"
    inner = f"{render(body)} + O{brackets.format(render(error))}"
    if front == tree.ONE:
        return inner
    if front == tree.MINUS_ONE:
        return "-" + brackets.format(inner)
    factor = brackets.format(render(front)) if front.op == "add" else render(front)
    return factor + times + brackets.format(inner)


@storage.restores("expansion")
def _restored(
    index: str, pieces: list[storage.State], roots: list[storage.State]
) -> AsymptoticExpansion:
    lines = [ClassLine((m, j), *map(storage.unpack, nodes)) for m, j, *nodes in pieces]
    letters = {name: storage.unpack(root) for name, root in roots}
    return AsymptoticExpansion(WrittenExpansion(lines, letters), index)
