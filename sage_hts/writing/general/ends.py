r"""
Conditions at a symbolic index, such as u(N) = 1.

The general solution is evaluated at that index, which gives linear equations for its constants.
Each function of N in them is taken as a new parameter. Such parameters may be related, so whatever
has to be different from 0 is shown to be so at some integer N. The answer holds for all large N at
which it is defined. At an index such as -N, the equations and the formulas must be of a kind whose
identities extend to the negative integers.

If N meets n in a coefficient or a divisor, the general solution may have a pole at N. So where all
the values are near N, the recurrence is solved in the distance N - n instead.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("d(n) = 1 + (d(n+1) + d(n-1))/2, d(0) = 0, d(N) = 0")
    n*(N - n)
    sage: closed_form("u(n) = N/(N - n) + u(n + 1), u(N) = 0")
    N*harmonic_number(N - n) assuming integers n, N with 0 <= n <= N
"""

from contextlib import suppress
from dataclasses import replace

from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.equations.forms import Form, combined
from sage_hts.equations.given import Given, condition_text
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.evaluation.recurrences import linear_form, terms_in
from sage_hts.parsing.sequences import terms_of, with_terms
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import Equation, Equations, GeneralTerm
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.writing.general.spaces import NoClosedForm, Space, SpaceWriter
from sage_hts.writing.layout import tidied
from sage_hts.writing.listing import with_head

_SAMPLES = range(7, 19)
_TWO_SIDED = frozenset("unknown exp cos sin fibonacci lucas floor ceil mod chi".split())


def _may_be_negative(place: Node) -> bool:
    """Tell whether an index has a term that falls as the ends grow."""
    parts = (part for part in tree.walk(place) if part.op == "mul" and tree.free_symbols(part))
    return any(map(tree.is_negative, parts))


def _is_two_sided(node: Node, index: str) -> bool:
    """Tell whether a tree is an exponential polynomial on each residue class of all integers."""
    op, args = node
    if op == "symbol" or index not in tree.free_symbols(node):
        return True
    if op == "pow" and index not in tree.free_symbols(args[0]):
        return args[0] != tree.ZERO and forms.is_polynomial(args[1])
    if op in ("add", "mul") or op == "pow" and (forms.integer(args[1]) or 0) > 0:
        return all(_is_two_sided(arg, index) for arg in args)
    is_fixed = all(index not in tree.free_symbols(arg) for arg in args[1:])
    return op in _TWO_SIDED and forms.is_polynomial(args[0]) and is_fixed


def reflected(
    equations: Equations, conditions: tuple[Node, ...]
) -> tuple[Equations, Given, Node] | None:
    """Return the question in the distance from the last end, and that distance, if this is apt."""
    n, places = tree.symbol(equations.index), [t.args[0] for t in terms_in(tree.add(*conditions))]
    end = min(tree.free_symbols(tree.add(*places)), default="")
    differences = tree.add(*(equation.difference for equation in equations.equations))
    lines = [forms.line(place, end) or (0, 0) for place in places]
    lines += (forms.line(t.args[0], equations.index) or (0, 0) for t in terms_in(differences))
    is_plain = all(slope == 1 for slope, _ in lines) and all(
        e.condition == tree.TRUE for e in equations.equations
    )
    form = linear_form(differences)
    parts = [*forms.leaves(form.pop(tree.ONE, tree.ZERO), inverses=False), *form.values()]
    if not is_plain or not any({end, equations.index} <= tree.free_symbols(x) for x in parts):
        return None
    last = max(shift for _, shift in lines[: len(places)])
    distance = tree.add(tree.symbol(end), last, tree.neg(n))

    def mirrored(node: Node) -> Node:
        def moved(term: Node) -> Node:
            slope, _, shift = forms.line(term.args[0], equations.index, end) or ()
            return tree.term(tree.add(tree.scaled(-slope, n), last - shift), tree.name_of(term))

        return with_terms(moved, tree.substitute(node, {equations.index: distance}))

    rules = tuple(Equation(mirrored(equation.difference)) for equation in equations.equations)
    return (
        replace(equations, equations=rules),
        Given({}, tuple(map(mirrored, conditions)), start=0),
        distance,
    )


def unreflected(term: GeneralTerm, distance: Node, start: int) -> GeneralTerm:
    """Return a formula in the distance from an end as one in the index."""
    values = dict.fromkeys(range(term.start or 0), tree.ZERO) | term.values
    node = terms_of(replace(term, start=None, values=values), "a")(tree.term(distance, "a"))
    end = distance.args[:-1]
    assumed = (
        tree.call("is_integer", end[0]),
        tree.call("le", tree.symbol(term.index), tree.add(*end)),
    )
    return GeneralTerm((tidied(node),), term.index, start, assumed=assumed)


class Ends:
    """Imposes such conditions. The functions of the ends become parameters for a while."""

    def __init__(self, conditions: tuple[Node, ...], taken: set[str]) -> None:
        self._conditions, self._taken = conditions, taken
        self._symbols = tree.free_symbols(tree.add(*terms_in(tree.add(*conditions))))
        self._parts: dict[str, Node] = {}
        self._least: dict[Node, int] = {}  # an end must not lie before the formula sets in

    def _hidden(self, node: Node) -> Node:
        """Replace the parts that are not rational functions of the ends."""
        if node.op == "symbol" or not tree.free_symbols(node) & self._symbols:
            return node
        if node.op in ("add", "mul") or node.op == "pow" and forms.integer(node.args[1]):
            return tree.mapped(self._hidden, node)
        if node.op == "pow" and not tree.free_symbols(node.args[0]) & self._symbols:
            # The powers r^N and r^(N + 1) share one parameter.
            multiples = forms.multiples(node.args[1])
            if shift := multiples.pop(tree.ONE, 0):
                rest = tree.add(*map(tree.mul, multiples.values(), multiples))
                return self._hidden(tree.mul(*(tree.power(node.args[0], x) for x in (rest, shift))))
        name = next((name for name, part in self._parts.items() if part == node), None)
        if name is None:
            name = tree.fresh_name("Z", self._taken | set(self._parts))
            self._parts[name] = node
        return tree.symbol(name)

    def _value(self, node: Node) -> Constant:
        return evaluate(self._hidden(node))

    def restored(self, term: GeneralTerm) -> GeneralTerm:
        """Put the functions of the ends back."""
        values = {n: tree.substitute(value, self._parts) for n, value in term.values.items()}
        node = tree.substitute(term.forms[0], self._parts)
        assumed = tuple(tree.call("le", first, end) for end, first in self._least.items())
        node = tidied(node) if self._conditions else node
        return replace(term, forms=(node,), values=values, assumed=assumed)

    def _confirm(self, value: Constant, first: int, text: str) -> None:
        """Prove that a value is not 0 for all the integer ends."""
        node = tree.substitute(value.shrunk().tree(), self._parts)
        for sample in _SAMPLES:
            ends = {
                x: Constant.of(first + sample * i) for i, x in enumerate(sorted(self._symbols), 1)
            }
            with suppress(UndefinedError):
                if evaluate(node, ends).is_nonzero():
                    return
        raise UnsupportedInputError(f"cannot tell whether {text} follows from the other values")

    def imposed(self, writer: SpaceWriter, space: Space, name: str) -> Space:
        """Return the part of the space in which the conditions hold."""
        try:
            space = writer.natural(name, space)
            points, first = [space.point, *space.directions], writer.family.late
            rows = [self._row(c, writer, points) for c in self._conditions]
        except (NoClosedForm, UndefinedError):
            raise UnsupportedInputError(
                "cannot handle a value at a symbolic index: the general solution has no closed "
                "form, or has a pole there"
            ) from None
        for row, text in zip(rows, map(condition_text, self._conditions)):
            j = max((j for j, c in enumerate(row) if c), default=None)
            if j is None:
                continue
            self._confirm(row[j], first, text)
            if not j:
                raise InvalidInputError(
                    f"{text} contradicts the other values under the recurrence, unless its "
                    "symbols have special values"
                )
            weights = [-c / row[j] for c in row]
            points = [combined([(ONE, p), (w, points[j])]) for p, w in zip(points, weights)]
            del points[j]
            for other in rows:
                other[:] = [c + w * other[j] for c, w in zip(other, weights)]
                del other[j]
        return Space(points[0], points[1:])

    def _row(self, condition: Node, writer: SpaceWriter, points: list[Form]) -> list[Constant]:
        """Return the value of the condition at the point, and along each direction."""
        row = [ZERO] * len(points)
        for term, factor in linear_form(tree.sub(*condition.args)).items():
            weight = self._value(factor)
            if term == tree.ONE:
                row[0] += weight
                continue
            if term.op != "unknown":
                raise UnsupportedInputError(f"cannot handle the condition {excerpt(condition)}")
            row = [c + weight * self._term(term, writer, p) for c, p in zip(row, points)]
        return row

    def _term(self, term: Node, writer: SpaceWriter, point: Form) -> Constant:
        name, end, family = tree.name_of(term) or "", term.args[0], writer.family
        member = family.member(name, point, family.start)
        if (n := forms.integer(end)) is not None:
            return member.term(n)
        formula = writer.written(name, point)
        if (first := with_head(formula, member, writer.index).settles_at()) > member.start:
            self._least[end] = max(first, self._least.get(end, 0))
        parts = (formula.node, *(e.difference for e in family.steps.equations.equations))
        if _may_be_negative(end) and not all(_is_two_sided(part, writer.index) for part in parts):
            raise UnsupportedInputError(
                f"cannot handle {excerpt(term)}: the general solution is not known to hold at "
                "negative indices"
            )
        return self._value(tree.substitute(formula.node, {writer.index: end}))
