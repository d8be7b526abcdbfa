r"""
What is said of single terms, and the check of an answer against all that the input states.

The values that open a sequence without a gap define it: they win over an equation that has no
stated range. An exception wins over any equation. Each other value is a condition.

EXAMPLES::

    sage: from sage_hts import re_to_hts
    sage: re_to_hts("a(n) = 2*a(n-1), a(0) = 1, a(1) = 3")[:4]
    [1, 3, 6, 12]
    sage: re_to_hts("a(n) = 2*a(n-1) for n >= 1, a(0) = 1, a(1) = 3")
    Traceback (most recent call last):
    ...
    InvalidInputError: a(0) = 1 and a(1) = 3 contradict each other under the recurrence for a(1)
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from sage_hts import remarks
from sage_hts.constants.constant import ZERO, Constant, UndefinedError
from sage_hts.equations.forms import Instances
from sage_hts.errors import InvalidInputError
from sage_hts.evaluation.reader import constant_value
from sage_hts.evaluation.recurrences import Position, has_terms, terms_in
from sage_hts.parsing.assembly import is_term
from sage_hts.parsing.sequences import with_terms
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import Equations
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

GENERAL_ADVICE = (
    "; closed_form gives the general solution",
    "; --closed-form gives the general solution",
)


@dataclass(frozen=True)
class Given:
    values: dict[Position, Constant] = field(default_factory=dict)
    conditions: tuple[Node, ...] = ()  # ``eq`` nodes with terms at integers; each has its name
    ends: tuple[Node, ...] = ()  # the conditions at symbolic indices, which need a formula
    start: int | None = None  # as the caller asks
    exceptions: frozenset[Position] = frozenset()
    binding: frozenset[Position] = frozenset()  # values that are conditions wherever they stand

    def named(self) -> list[Position]:
        """Return the terms in the values and in the conditions."""
        terms = (term for condition in self.conditions + self.ends for term in terms_in(condition))
        pairs = ((forms.integer(term.args[0]), tree.name_of(term) or "") for term in terms)
        return [*self.values, *(Position(n, name) for n, name in pairs if n is not None)]

    def least(self, *others: int | None) -> int | None:
        """Return the least index that is named, the start and some others included."""
        indices = (self.start, *others, *(place.n for place in self.named()))
        return min((n for n in indices if n is not None), default=None)

    def opening(self, start: int) -> set[Position]:
        """Return the places of the values that follow each other from ``start`` on."""
        places: set[Position] = set()
        for place in sorted(self.values):
            if place.n == start or (place.n - 1, place.name) in places:
                places.add(place)
        return places - self.binding

    def text(self, place: Position) -> str:
        return f"{place} = {self.values[place]!s:.60}"

    def contradiction(self, last: int, where: str = "") -> InvalidInputError:
        """Return the error that names the values up to the index ``last``, and the conditions."""
        texts = [self.text(place) for place in sorted(self.values) if place.n <= last]
        texts += map(condition_text, self.conditions)
        if not texts:
            return InvalidInputError(f"no sequence satisfies the equation{where}; check its range")
        verb = "contradict each other under" if texts[1:] else "contradicts"
        return InvalidInputError(f"{joined(texts)} {verb} the recurrence{where}")


def given_in(equations: Equations, start: int | None = None) -> Given:
    """Return what the equations state of single terms."""
    name, plain, ends = equations.unknown, list[Node](), list[Node]()
    varying = InvalidInputError(f"an initial value cannot depend on the index {equations.index}")
    pairs = [(Position(n, name), constant_value(value)) for n, value in equations.values.items()]
    for condition in equations.conditions:
        named = with_terms(lambda t: tree.term(t.args[0], tree.name_of(t) or name), condition)
        (left, right), terms = named.args, terms_in(named)
        if others := {*map(tree.name_of, terms)} - {name, *equations.names}:
            raise InvalidInputError(
                f"the recurrence has no sequence {others.pop():.20} to solve for; if a formula "
                "defines it, state its values with the equations"
            )
        if equations.index in tree.free_symbols(named):
            raise varying
        if is_term(left) and not has_terms(right):
            place = Position(forms.integer(left.args[0]) or 0, tree.name_of(left) or name)
            pairs.append((place, constant_value(right)))
        else:
            (ends if any(map(tree.free_symbols, terms)) else plain).append(named)
    known = dict(pairs)
    for place, value in pairs:
        if equations.index in value.ground.parameters():
            raise varying
        if known[place] is not value and known[place] != value:
            raise InvalidInputError(f"{place} is given as {value} and as {known[place]}")
    exceptions = frozenset(Position(n, name) for n in equations.exceptions)
    return Given(known, tuple(plain), tuple(ends), start, exceptions)


def condition_text(condition: Node) -> str:
    return " = ".join(map(excerpt, condition.args))


def joined(texts: list[str]) -> str:
    *others, last = texts if len(texts) <= 6 else [*texts[:4], "...", texts[-1]]
    return f"{', '.join(others)} and {last}" if others else last


def check(
    equations: Equations, given: Given, term: Callable[[Position], Constant], start: int
) -> None:
    """
    Put the terms, which exist from ``start`` on, in each statement as it was written.

    An equation is tried at its first indices and around each value. Between them it holds by
    the way in which the terms were made.
    """
    opening, latest = given.opening(start), dict[str, Position]()

    def known(place: Position) -> Constant:
        latest[place.name] = max(place, latest.get(place.name, place))
        if place.n < start:
            raise UndefinedError("the sequence has not begun")
        return term(place)

    instances = Instances(equations, known)
    for equation in equations.equations:
        least, terms = equation.holds_from, terms_in(equation.difference)
        if not terms:  # it stands for an operator, whose row made the terms
            continue
        lines = (forms.line(t.args[0], equations.index) for t in terms)
        slope, top = max((line for line in lines if line and line[0] > 0), default=(1, 0))
        defining = given.exceptions | opening if least is None else given.exceptions
        marks = {start + 1, *(place.n for place in given.values)}
        firsts = [(n - top) // slope for n in marks] + ([] if least is None else [least])
        for n in sorted({int(n + i) for n in firsts for i in range(2)}):
            if n < (min(start, 0) if least is None else least):
                continue
            latest.clear()
            with suppress(UndefinedError):
                if not instances.holds(equation.condition, n):
                    continue
                residual, ends = instances.at(equation.difference, n), sorted(latest.values())
                is_meant = least is not None or ends and ends[0].n > start
                if not is_meant or not residual.get(None, ZERO).is_nonzero():
                    continue
                if kept := defining.intersection(ends) - given.exceptions:
                    remarks.remark(
                        f"the value {term(max(kept))!s:.60} at index {max(kept).n} contradicts the "
                        "recurrence, and is kept as an exception"
                    )
                elif defining.isdisjoint(ends):
                    raise given.contradiction(slope * n + top, f" at {equations.index} = {n}")
    broken = [given.text(place) for place, value in given.values.items() if term(place) != value]
    broken += (condition_text(c) for c in given.conditions if instances.at(tree.sub(*c.args), 0))
    if broken:
        raise InvalidInputError(f"{broken[0]} does not follow from the rest of the input")
