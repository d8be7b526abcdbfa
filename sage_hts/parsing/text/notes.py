r"""
All that the reader drops from a text. Any other token must be used by the grammar, or it fails.

- Prompts, and the names and wrappers of a program (``_SILENT``).
- Signatures (``CREDIT``) and notes. A *note* consists of names, dates, references and a few words
  on where a formula comes from. It has no word that could state a range or change a value.
- Labels such as "Conjecture" (``spellings.LABELS``), which are single words.
- The length of a table or of a series (``NO_LENGTH``), and the ``O(x^n)`` that sets one.
- The sequence and the index where a solver names them again (``NAMED_AGAIN``).
"""

import re

from sage_hts.parsing import spellings

_DATE = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.?\ \d\d?,?\ \d{4}"
_PERSON = r"[A-ZÀ-Þ](?:[^\W\d_]|[ .'’]|(?<![ .])-){2,60}"
_USER = rf"__?{_PERSON}__?"
_USERS = rf"{_USER}(?:(?:,|,?\ and|\ &)\ {_USER}){{0,5}}"
_CHANGED = "(?i:corrected|edited|added|simplified|amended|adapted|proved|rewritten|clarified)"
_SIGNED = rf"(?:{_USERS}(?:,?\ {_DATE})?|{_PERSON}(?:\(\S{{1,60}}\))?,\ {_DATE})"
_REVISION = rf"{_CHANGED}\ (?:by\ {_SIGNED}|(?:on\ )?{_DATE})"
_SIGNATURE = rf"{_SIGNED}(?:[,;]\ {_REVISION}){{0,5}}"
_CREDIT = rf"(?:{_REVISION}|(?i:from|{_CHANGED}\ by)\ (?:{_SIGNATURE}|{_PERSON}))\.?"
# A signature in one of its fixed forms, which may stand between any two clauses.
CREDIT = rf"""
    (?:[-–—\#]|\\\\|//)\ {{1,3}}{_SIGNATURE} | From\ {_SIGNATURE} | \[{_SIGNATURE}\]
    | \[{_CREDIT}\] | \({_CREDIT}\) | \((?:Start|End)\) | [(/]\*\ ?{_SIGNATURE}\ ?\*[)/]"""

_SIMPLIFY = "|".join(
    ["simplify", *(w for w, c in spellings.COMMAND_NAMES.items() if c == "simplify")]
)
_SOLVER = r"(?i:r_?solve(?:_value)?|solve_rec|dsolve|RecurrenceTable|LinearRecurrence|seqsolve)"
# What says nothing of the value. Each is dropped in turn.
_SILENT = [
    re.compile(pattern, re.VERBOSE | re.MULTILINE | re.DOTALL)
    for pattern in (
        # Prompts.
        r"""\A\ *[>?](?=\ ) | ^\ *(?:>>> | sage: | gp\ ?> | In\ ?\[\d+\]\ ?:=? | \(%i\d+\)
        | load\(.?solve_rec.?\)[$;]
        | \((?:PARI|Maple|Mathematica|Maxima|Sage|SageMath|Python)\)(?=\ ))""",
        # .doit() and // Simplify
        rf"""\.(?i:{_SIMPLIFY}|simplify_full)\(\)
        | //\ *(?i:{_SIMPLIFY})\b(?=\s*(?:[,;.)\]}}]|//|\Z))""",
        # The names in sol = rsolve(...) and eq = f, if they are not used again.
        rf"""\A\s*(?!n\b)([A-Za-z]\w*)\s*(?::=|=|:)
        (?=\s*(?:(?i:{_SIMPLIFY})[(\[])?(?:{_SOLVER}|(?i:table|seq|makelist|eq))[(\[])(?!.*\b\1\b)""",
        r"\A\s*((?:eq|eqn|eqs|eqns|rec|recurr|req|expr)\d*)\s*(?::=|=(?!=)|:)(?!.*\b\1\b)",
        # a[n] /. RSolve[...][[1]]
        r"\A\s*(\w+\[\w+\])\s*/\.(?=\s*RSolve\[.*,\s*\1\s*,) | (?<=\])\[\[1\]\](?=\s*\Z)",
        # The A-number of a series whose equation stands before it.
        r"(?<=\^\d)\ is\ the\ g\.f\.\ (?:of|for)\ A\d{6}(?=\.|\Z)",
    )
]
# SymPy's S(1)/2, unless the text has another S.
_SYMPY_NUMBER = re.compile(r"\bS(?=\(-?[\d.]+\)(?!\s*=))")
_REFERENCE = re.compile(
    rf"{_USER}|{_DATE}|~~~+|\(\S+(?:\(AT\)|@)\S+?\)|(?<=[ (])(?:1[6-9]|20)\d\d(?=[)\]])"
    r"|\b(?i:eqn?|equation|table|theorem|lemma|section|page|pp?|order)\.? ?(?:\([\d.]+\)|\d[\d.]*)"
    r"|\b\d(?:st|nd|rd|th)\b|(?:(?<=[Cc]f\. )|(?<=[Ss]ee ))A\d{6}\b"
)
_NAME = r"(?:[A-ZÀ-Þ]\.|[A-ZÀ-Þ](?:[^\W\d_]|['’-])+)"
_NAMES = re.compile(
    rf"(?:(?<=[\[(])|(?<=[-–—] )|\b(?i:by|see|in|from|cf\.) (?:the )?)"
    rf"{_NAME}(?:(?:,? and|,| &| van| von| de)? {_NAME})*"
)
# The length of a table or of a series is dropped, unless it holds one of these.
NO_LENGTH = "relating|stop&~closer || name&~function (|[ || {"
NAMED_AGAIN = (
    "letter|sequence|index stop || sequence _ name stop || sequence opener name closer stop"
)
# No note or signature has these: warnings, and ranges such as "from the 5th on".
MEANINGFUL = re.compile(
    rf"""(?<![^\W_])(?:{"|".join(sorted(spellings.WARNINGS))}|onwards?|up\ to|for(?!\ computations)
    |from\ (?:the\ |order\ )?(?:\d\w*|[a-z]\b(?!\.|\ (?-i:[A-Z])))|on(?=\W*\Z))(?![^\W\d_])""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST = 300
# A note is the last sentences, a bracket after a sentence, or a bracket before a colon.
_ENDING = re.compile(
    rf"(?<=[^.][.;]) (?=.*[^\W\d_]{{2}}|.*~)|{_DATE}(?=,? [(\[a-z])"
    r"|(?<=[\w)!]) (?=[(\[](?i:see|cf\.) |\[(?!Catalan|Euler)[A-Z][a-z]{3,}\](?:\.|\Z| - _))"
)
_ASIDE = re.compile(r"(?<=[^.]\. )\[[^\[\]]{3,80}\](?= [^-+*/^=(])|(?<=[a-z] )\([^()]{3,80}\)(?=:)")


def without_notes(text: str) -> str:
    """Return the text with spaces for its prompts and notes, so that all else keeps its place."""
    for pattern in _SILENT:
        text = pattern.sub(_spaces, text)
    plain = _SYMPY_NUMBER.sub(_spaces, text)
    if plain != text and not re.search(r"\bS\b", plain):
        if re.search(r"[/^]\s*S\(|\*\*\s*S\(|S\([^()]*\)\s*(?:[/^]|\*\*)", text):
            text = plain
    for match in _ENDING.finditer(text, max(len(text) - _LONGEST, 0)):
        place = match.end()
        if _is_note(text[place:]) and _is_closed(text[:place].rstrip()):
            text = text[:place].ljust(len(text))
            break
    return _ASIDE.sub(lambda match: _spaces(match) if _is_note(match[0]) else match[0], text)


def _spaces(match: re.Match[str]) -> str:
    return " " * len(match[0])


def _is_closed(text: str) -> bool:
    """Tell whether a sentence ends here: not in a bracket, and not after an initial."""
    is_initial = re.search(r"(?:[-–—#_.\\]|by|From) ?[A-ZÀ-Þ][^\W\d_]*\.\Z", text[-40:])
    return not is_initial and sum(map(text.count, "([{")) == sum(map(text.count, ")]}"))


def _is_note(text: str) -> bool:
    rest = _REFERENCE.sub(" ", text)
    words = [word.lower() for word in re.findall(r"[^\W\d_]{2,}", rest)]
    if MEANINGFUL.search(text) or any(
        _is_doubtful(word) for word in words if word not in spellings.NOTE_WORDS
    ):
        return False
    rest = re.sub(r"[-–—\s.,;:()\[\]]", " ", _NAMES.sub(" ", rest))
    return spellings.NOTE_WORDS.issuperset(rest.lower().split())


def _is_doubtful(word: str) -> bool:
    """Tell whether a word is no name, even if it has a capital: ``[Wrong]``, ``[Shifted]``."""
    tables = (spellings.KEYWORDS, spellings.CONSTANTS, spellings.GREEK)
    return any(word in table for table in tables) or len(word) > 6 and word.endswith(("ed", "ly"))
