r"""
Commands of other systems, rewritten on the tokens into what the grammar reads.

The rules are in ``spellings.COMMANDS``. Those that take lists apart have a function here, which
returns the text of the replacement.
"""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from sage_hts.parsing import spellings
from sage_hts.parsing.text import notes
from sage_hts.parsing.text.patterns import Token, find, match, words
from sage_hts.parsing.text.tokens import pair_brackets, tokenize

Tokens = list[Token]
_STEPS = {"(": "opener", ")": "closer", "X": "name", "U": "name", "P": "item"}
_STEPS |= dict.fromkeys("VW", "any…") | dict.fromkeys("FKLMN", "~,…")
_UNUSED = {"INDEX": "nkm", "TERM": "auv", "ITERATE": "uva"}  # the first letter that the call lacks
# [x^n] before a function: not Sin[x^2] x, or [x^2 + 1].
_EXTRACTION = "[ 'q'|'s'|'t'|'u'|'w'|'x'|'y'|'z' ^ ~+|-|,|relating… ]"
_NO_EXTRACTION = "^|_|[|√ @ [ || ]|name @ [&tight || name&~single @ ["


def rewritten(tokens: Tokens, is_labelled: object) -> Tokens:
    """Rewrite the commands in the tokens, the inner ones first."""
    if not find("command|[", tokens):
        return tokens
    # The text gives these names its own meaning.
    own = {*words("name (|[ ~opener… closer = || name = name ->", tokens)}
    for place, token in reversed([*enumerate(tokens)]):
        if token.size:  # what was rewritten inside has changed it
            token.size = match("any…", tokens, place + 1)[-1] - place
        if match("command&name (|[", tokens, place) and token.text not in own:
            key = spellings.fold(token.text)
            for rule in spellings.COMMANDS[key := spellings.COMMAND_NAMES.get(key, key)]:
                _Call(tokens, place, own).rewrite(key, *rule)
        elif not is_labelled and (ends := match(_EXTRACTION, tokens, place)):
            uses = find(f"'{tokens[place + 1].text}'", tokens, ends[-1])
            if uses and not match(_NO_EXTRACTION, tokens, place):
                tokens[place:place] = _Call(tokens, place, own).filled("coefficient_", token)
    return tokens


@lru_cache(maxsize=256)
def _template(text: str) -> Tokens:
    return tokenize(text)[:-1]


def _texts(tokens: Tokens) -> list[str]:
    return words("any", tokens)


class _Call:
    """The call at a place, and what the capitals of a rule stand for in it."""

    def __init__(self, tokens: Tokens, place: int, own: set[str]) -> None:
        self.tokens, self.place, self.own = tokens, place, own
        self.holes: dict[str, Tokens] = {}

    def rewrite(self, name: str, form: str, result: str) -> None:
        tokens, place, holes = self.tokens, self.place, self.holes
        steps = re.findall(r"\w+|\S", name + form)
        pattern = " ".join(
            _STEPS.get(step, f"'{step}'" if step.isalnum() else step) for step in steps
        )
        if not (places := match(pattern, tokens, place)):
            return
        for step, (start, stop) in zip(steps, pairwise(places)):
            part = tokens[start:stop]
            if step.isupper() and (
                not part or _texts(holes.setdefault(step, part)) != _texts(part)
            ):
                return
            if step in "LM" and find(notes.NO_LENGTH, part):
                return
        taken = _texts(tokens[place : places[-1]])
        for hole, letters in _UNUSED.items():
            holes[hole] = _template(next((x for x in letters if x not in taken), hole.lower()))
        if result.startswith(("coefficient", "reversion")):
            for start in reversed(find("'O' (", body := holes.get("F", []))):
                # O(x^n) only tells a system how far to expand.
                body[start : start + body[start + 1].size + 2] = self.filled("0", body[start])
        if text := getattr(self, result[2:])() if result[0] == ":" else result:
            holes["SAME"] = [tokens[place]]  # errors call it as the user did
            tokens[place : places[-1]] = self.filled(text, tokens[place])

    def filled(self, text: str, origin: Token) -> Tokens:
        """Return the tokens of a template. An error in its own words points at ``origin``."""
        result: Tokens = []
        for part in _template(text):
            first, *rest = self.holes.get(part.text, [part])
            if part.text not in self.holes or part.text in _UNUSED:
                first = replace(first, start=origin.start, end=origin.end)
            result += [replace(first, gap=part.gap if result else origin.gap), *map(replace, rest)]
        pair_brackets("", result)
        return result

    def entries(self, name: str, separators: str = ",") -> list[str]:
        """Give each entry of a list, which needs no brackets, a hole; return their names."""
        part, names = [*self.holes[name], Token("end", "", 0, 0)], list[str]()
        if name != "V" and match("opener&item end", part, 0):
            part = [*part[1:-2], part[-1]]
        while part:
            end = match(f"~{separators}…", part, 0)[-1]
            names.append(f"{name}{len(names)}")
            self.holes[names[-1]], part = part[:end] or part[:1], part[end + 1 :]
        return names

    def values(self, sequence: str, name: str) -> list[str]:
        return [f", {sequence}({k}) = ({value})" for k, value in enumerate(self.entries(name))]

    def operand(self) -> str:
        """A call that is a whole side may hold an equation."""
        is_whole = match("end|;|= @ name opener&item end|;|:|.", self.tokens, self.place)
        return "F" if is_whole else "(F)"

    def listing(self) -> str | None:
        """A table of a sequence that the text has defined only asks for that one."""
        return "rsolve(U(X))" if self.holes["U"][0].text in self.own else None

    def first_values(self) -> str | None:
        """SymPy's ``rsolve(f, y(n), [0, 5])``."""
        if find(f":|'{self.holes['U'][0].text}'", self.holes["V"]):
            return None
        return f"rsolve(F, U(N){''.join(self.values('U', 'V'))})"

    def keyed_values(self) -> str | None:
        """SymPy's ``rsolve(f, y(n), {1: 5})``."""
        count, parts = len(self.entries("V")), self.entries("V", ",|:")
        if self.holes["U"][0].text in _texts(self.holes["V"]):
            return None
        values = "".join(map(", U({}) = ({})".format, parts[::2], parts[1::2]))
        return f"rsolve(F, U(N){values})" if len(parts) == 2 * count else "rsolve(F, U(N), V)"

    def linear_recurrence(self) -> str | None:
        """``LinearRecurrence[{coefficients}, {values}]``."""
        terms = [f"({c})*TERM(INDEX - {k})" for k, c in enumerate(self.entries("F"), 1)]
        values = self.values("TERM", "K")
        equation = f"TERM(INDEX) = {'+'.join(terms)} for INDEX >= {len(values)}"
        return None if terms[len(values) :] else f"rsolve({equation}{''.join(values)})"

    def iteration(self) -> str | None:
        """Xcas's ``seqsolve(f, [x, y, n], [a, b])``: x and y are u(n) and u(n + 1) in u(n + 2)."""
        holes, values = self.holes, self.values("ITERATE", "K")
        order, names = len(values), words("name", holes["N"])
        is_list = len({*names}) == len(self.entries("N")) and not find(
            "~name|,|[|]|(|)", holes["N"]
        )
        if not is_list or self.entries("F")[1:] or len(names) - order not in (0, 1):
            return None
        for name in names[order:]:
            holes["INDEX"] = _template(name)
        terms = {name: f"(ITERATE(INDEX + {k}))" for k, name in enumerate(names[:order])}
        pieces = (self.filled(terms[x.text], x) if x.text in terms else [x] for x in holes["F0"])
        holes["F"] = sum(pieces, [])
        return f"rsolve(ITERATE(INDEX + {order}) = F{''.join(values)})"
