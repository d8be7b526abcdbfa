r"""
Tokens, and the patterns with which the grammar looks at them.

A token has *tags*: its kind, its text in quotes, what lies before it (``tight``, ``space`` or
``newline``), and the classes of its word (``spellings.tags``). Later stages add these:

=================================================  =============================================
``listing``, ``relation``                          a bracket with commas; with a relating sign
``applied``, ``equated``, ``described``            a name with an argument; before "="; before "is"
``sequence``, ``variable``, ``defined``, ``index`` what the name is in this text
=================================================  =============================================

A pattern has a step for each token, with spaces between. In a step, ``a|b`` is either tag, ``&``
joins demands, and ``~`` turns one round; ``spellings.KINDS`` names sets of kinds. A step that ends
in ``?`` may be missing, and one that ends in ``…`` repeats; these two, and ``item``, take a bracket
as a whole. Steps before ``@`` look back, and ``||`` stands between patterns of which one must fit.

EXAMPLES::

    sage: from sage_hts.parsing.text.patterns import match
    sage: from sage_hts.parsing.text.tokens import tokenize
    sage: tokens = tokenize("a_n-1 for n > 0")
    sage: match("name _ name +|-&tight number", tokens, 0)
    [0, 1, 2, 3, 4, 5]
    sage: match("~stop… 'for'", tokens, 0), match("number @ for number", tokens, 5)
    ([0, 5, 6], [])
"""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from sage_hts.parsing import spellings


@dataclass(slots=True)
class Token:
    kind: str  # "number", "name", "end", or a meaning in spellings.SIGNS or spellings.KEYWORDS
    text: str
    start: int
    end: int
    gap: str = "space"
    level: int = 0  # brackets around it
    size: int = 0  # how many tokens later an opening bracket closes
    after: int = 0  # the place after a name and its argument
    tags: set[str] = field(init=False)

    def __post_init__(self) -> None:
        self.tags = {*spellings.tags(self.text), self.kind, self.gap}

    def become(self, kind: str) -> None:
        self.tags = self.tags - {self.kind} | {kind}
        self.kind = kind


class _Step(NamedTuple):
    needed: list[set[str]]  # a tag of each set
    banned: set[str]
    repeat: str
    is_item: bool


@cache
def _step(word: str) -> _Step:
    repeat = word[-1] * (word[-1] in "?…")
    needed, banned = [], _tags("closer|end") if repeat else set()
    for demand in word.removesuffix(repeat).split("&"):
        if demand[0] == "~":
            banned |= _tags(demand[1:])
        else:
            needed.append(_tags(demand))
    return _Step(needed, banned, repeat, bool(repeat) or "item" in word)


def _tags(demand: str) -> set[str]:
    return {tag for word in demand.split("|") for tag in spellings.KINDS.get(word, word).split()}


@cache
def _compiled(pattern: str) -> tuple[set[str], list[tuple[int, list[_Step]]]]:
    """Return tags of which the token here needs one, and each choice with its steps back."""
    keys, choices = set(), []
    for choice in pattern.split("||"):
        behind, _, ahead = (part.split() for part in choice.rpartition("@"))
        first = _step(ahead[0])
        keys |= first.needed[0] if first.needed and not first.repeat else {"any"}
        choices.append((len(behind), [*map(_step, behind + ahead)]))
    is_one_tag = set(pattern).isdisjoint(" &~?…") and "item" not in pattern
    return keys, [] if is_one_tag else choices


def match(pattern: str, tokens: list[Token], position: int) -> list[int]:
    """Return the place of each step and the place after the last; or none, if it does not fit."""
    keys, choices = _compiled(pattern)
    if keys.isdisjoint(tokens[position].tags):
        return []
    for behind, steps in choices:
        if places := _places(steps, tokens, [position - behind]):
            return places
    return [] if choices else [position, position + 1]


def _places(steps: list[_Step], tokens: list[Token], places: list[int]) -> list[int]:
    place = places[-1]
    for needed, banned, repeat, is_item in steps[len(places) - 1 :]:
        ends = [place]
        # The end also stands before the beginning.
        while banned.isdisjoint(tags := (token := tokens[place % len(tokens)]).tags):
            if any(map(tags.isdisjoint, needed)):
                break
            ends.append(place := place + 1 + token.size * is_item)
            if repeat != "…":
                break
        if repeat:
            for end in reversed(ends):
                if whole := _places(steps, tokens, [*places, end]):
                    return whole
        if repeat or len(ends) == 1:
            return []
        places.append(place)
    return places


def find(pattern: str, tokens: list[Token], start: int = 0, stop: int | None = None) -> list[int]:
    """Return all the places at which a pattern fits."""
    keys, _ = _compiled(pattern)
    return [
        place
        for place, token in enumerate(tokens[start:stop], start)
        if not keys.isdisjoint(token.tags) and match(pattern, tokens, place)
    ]


def words(pattern: str, tokens: list[Token], start: int = 0, stop: int | None = None) -> list[str]:
    """Return the texts of the tokens at which a pattern fits."""
    return [tokens[place].text for place in find(pattern, tokens, start, stop)]
