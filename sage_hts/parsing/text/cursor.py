r"""A place in the tokens of a text, and the errors that point at it."""

import re
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

from sage_hts.errors import HTSError, InvalidInputError, UnsupportedInputError
from sage_hts.parsing import spellings
from sage_hts.parsing.text import commands, names, origin, sections, source
from sage_hts.parsing.text.patterns import Token, find, match, words
from sage_hts.parsing.text.tokens import is_latex, pair_brackets, tokenize
from sage_hts.syntax import function
from sage_hts.syntax.tree import Node

_WANTED = {"name": "a name", "bar": "'|'", "closer": "a closing bracket"}
_OF_SERIES = "'|'dsolve'|'reversion'|'seriesreversion' || 'diff' ( name&single ,"


def notations(text: str) -> list[tuple[str, str, str]]:
    """
    Return the lines of a table of notations, each with its opening, its rest and its formula.

    The opening is a pattern, and the rest is for :meth:`Grammar.read`.
    """
    return re.findall(r"(\S.*?) ([A-Z]{3}.*?)  +(.+)", text)


class Cursor:
    """
    The tokens of a "formula", "recurrence", "series", "claim", "constant" or "any" text.

    A text of "coefficients" is a series in the variable ``index``, or a formula with ``[x^n]``.
    """

    def __init__(
        self,
        text: str,
        expected: str,
        index: str | None = None,
        unknown: str | None = None,
        tokens: list[Token] | None = None,
    ) -> None:
        self.text = text
        self.latex = is_latex(text)
        self.system = None if self.latex else origin.system_of(text)
        pair_brackets(text, tokens := tokens or tokenize(text))
        tokens, self.sections = (tokens, []) if expected == "constant" else sections.split(tokens)
        is_labelled = find("series_label", tokens) and match(sections.SERIES_LABEL, tokens, 0)
        self.tokens = tokens = names.regroup(commands.rewritten(tokens, is_labelled), self.latex)
        pair_brackets(text, tokens)
        self.anywhere = cache(partial(find, tokens=tokens))  # the places where a pattern fits
        is_plain = expected == "coefficients" or expected == "any" and self.anywhere(_OF_SERIES)
        if is_labelled or is_plain and not self.anywhere("'coefficient'"):
            expected = "series"
        elif expected == "coefficients":
            expected, index = "formula", None
        self.expected = expected
        self.claim = sections.claim(tokens) if expected == "claim" else range(-1, -1)
        self.names = survey = names.survey(tokens, expected, self.claim)
        # The sequences that a generating function defines.
        self.given = {section.defines for section in self.sections if section.defines}
        survey.sequences |= self.given | survey.defined & {unknown}
        self.index = index or survey.index  # as far as it is known beforehand
        roles = (survey.sequences, survey.variables, survey.defined, [self.index or "n"])
        for role, members in zip(("sequence", "variable", "defined", "index"), roles):
            for token in tokens:
                if token.text in members:
                    token.tags.add(role)
        self.loosely_bound: set[str] = set()  # variables of sums with no bracket around the body
        self.move(0)

    def move(self, position: int) -> None:
        self.position = position
        self.token = self.tokens[position]

    def take(self) -> Token:
        self.move(self.position + 1)
        return self.tokens[self.position - 1]

    def at(self, pattern: str, position: int | None = None) -> list[int]:
        """Match a pattern, by default here."""
        return match(pattern, self.tokens, self.position if position is None else position)

    def holds(self, pattern: str, start: int, stop: int | None = None) -> list[str]:
        """Return the words at which a pattern fits, from ``start`` to ``stop`` or else to here."""
        return words(pattern, self.tokens, start, self.position if stop is None else stop)

    def accept(self, pattern: str) -> list[int]:
        """Move past a pattern, if it fits here."""
        if places := match(pattern, self.tokens, self.position):
            self.move(places[-1])
        return places

    def expect(self, kind: str) -> Token:
        token = self.token
        if not self.accept(kind):
            raise self.unexpected(_WANTED.get(kind, f"'{kind}'"))
        return token

    def quote(self, first: int, after: int) -> str:
        return source.clip(self.text[self.tokens[first].start : self.tokens[after - 1].end])

    def error(
        self, message: str, position: int | None = None, kind: type[HTSError] = InvalidInputError
    ) -> HTSError:
        token = self.token if position is None else self.tokens[position]
        return source.error_at(self.text, token.start, message, kind)

    def follows(self, layout: str, position: int) -> bool:
        """Tell whether this layout of LaTeX, which makes no token, stands right before a place."""
        return self.text.endswith(layout, 0, self.tokens[position].start)

    def unsupported(self, what: str, position: int | None = None) -> HTSError:
        return self.error("cannot handle " + what, position, UnsupportedInputError)

    def refuse(self, pattern: str, message: str, position: int | None = None) -> None:
        """Raise an error if the pattern fits. In the message, ``{0}`` quotes its first step."""
        if places := self.at(pattern, position):
            raise self.error(message.format(*self._quotes(places)), position)

    def refuse_ambiguous(self, pattern: str, readings: str, position: int | None = None) -> None:
        if places := self.at(pattern, position):
            self.move(places.pop())
            raise self.ambiguous(readings, *places)

    def ambiguous(self, readings: str, *cuts: int) -> HTSError:
        """Return the error for the text up to here. The readings quote its pieces by number."""
        readings = readings.format(*self._quotes([*cuts, self.position]))
        written = self.quote(cuts[0], self.position)
        return self.error(f"{written} is ambiguous: write {readings}", cuts[0])

    def _quotes(self, cuts: list[int]) -> list[str]:
        # A word such as a_2n is several tokens, each of which has the place of the whole.
        pieces = ((self.tokens[a].text * (a + 1 == b), self.quote(a, b)) for a, b in pairwise(cuts))
        return [own if own and own in quote else quote for own, quote in pieces]

    def unexpected(self, wanted: str) -> HTSError:
        if self.token.kind == "end":
            return self.error(f"the text ends where {wanted} is expected")
        if self.token.kind == "..":
            return self.error(spellings.DOTS)
        return self.error(f"expected {wanted}, not '{source.clip(self.token.text)}'")


class Grammar(Cursor):
    """The rules that the parts of the grammar call on each other; ``Parser`` has them."""

    guard: int | None
    in_angle: bool
    declares_integers: bool
    congruence: int | None
    sum: Callable[..., Node]
    factor: Callable[..., Node]
    product: Callable[..., Node]
    factors: Callable[..., dict[int, Node]]
    bracket: Callable[..., Node]
    script: Callable[..., Node]
    modulus: Callable[..., Node]
    item: Callable[..., Node]
    items: Callable[..., list[Node]]
    values: Callable[..., list[Node]]
    juxtaposed: Callable[..., object]

    def read(self, form: str) -> list[Node]:
        """Read tokens, and by the rule that each word in capitals names, the trees between them."""
        nodes = []
        for word in form.split():
            if word.isupper():
                nodes.append(getattr(self, word.lower())())
            else:
                self.expect(word)
        return nodes

    def notation(self, table: list[tuple[str, str, str]], *known: Node) -> Node | None:
        """Read the first notation that opens here; x, y, z are the ``known`` trees and its own."""
        for opening, rest, formula in table:
            if self.accept(opening):
                return function.at(formula, *known, *self.read(rest))
        return None
