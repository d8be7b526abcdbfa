r"""From text to tokens."""

import re
import unicodedata
from collections.abc import Iterable

from sage_hts.limits import check
from sage_hts.parsing import spellings
from sage_hts.parsing.spellings import BRACKETS, CLOSERS, SIGNS, fold
from sage_hts.parsing.text import notes
from sage_hts.parsing.text.patterns import Token, match
from sage_hts.parsing.text.source import clip, error_at

# What a sign says of the bracket around it.
_CONTENTS = {",": "listing", ";": "listing"}
_CONTENTS |= dict.fromkeys(spellings.KINDS["relating"].split(), "relation")
# These keywords are functions before a bracket with commas: mod(n, 2), If[c, 1, 0].
_CALLED_KEYWORD = "mod || ~operand_end @ if || } @ if tight || and|or|property&function tight"
_FACTOR = "~_|^ name&~function_word @ any"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᵐʲˣ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙᵢₖₘⱼ"
_LONG_SIGNS = sorted((s for s in SIGNS if s[1:] and s[0] != "\\"), key=len, reverse=True)
# Notations, and the text that each is read as.
_RESPELLED = {
    r"\bd([A-Za-z])/d([a-z])\b": r"diff(\1,\2)",
    r"\bd\^(\d)\ ?([A-Za-z])/d([a-z])\^\d": r"diff(\2,\3,\1)",
    r"\\frac\{d\ ?([A-Za-z])\}\{d\ ?([a-z])\}": r"diff(\1,\2)",
    r"\\frac\{d\^\{?(\d)\}?\ ?([A-Za-z])\}\{d\ ?([a-z])\^\{?\d\}?\}": r"diff(\2,\3,\1)",
    r"\\frac\{d(?:\^\d)?\}\{d\ ?[a-z](?:\^\d)?\}": "diff",
    r"\bD\(([A-Za-z])\)(?=\()": r"\1'",
    **{rf"\b([fgyA])\^\{{\({order}\)\}}": r"\1" + order * "'" for order in range(1, 10)},
    r"(?<=[A-Za-z])[\"″]": "''",
    r"\.{5,}|\.\ \.\ \.(?:\ \.)*": "...",
    r"\b[Cc]oefficients\ (?:in|of)\ the(?=\ series\ reversion)": "",
    r"""\b(?:[Tt]he\ )?[Nn]umber\ of\ (?:ordered\ )?(?:pairs|triples|quadruples|\d-tuples)
    \ \(([a-z](?:,\ ?[a-z])+)\)\ (?:with|having)\ all\ terms\ in
    \ \{([^,{}]+),\ ?(?:\.\.\.,\ ?0,\ ?)?\.\.\.,\ ?([^,{}]+)\}\ (?:and|such\ that)\ ([^.;]+)""": (
        r"Sum_{\2 <= \1 <= \3} [\4]"
    ),
    r"(?<=a\(n\)\ )is\ the(?=\ number\ of)": "=",
    r"\\mathrm\{G\}": "Catalan",
    r"\\gamma_\{\\mathrm\{E\}\}": "euler_gamma",
    r"\\mathrm\{i\}": "I",
    r"\\mathrm\{P\}": "pell",
    r"\\mathrm\{D\}": "A000166",
    r"\\mathrm\{C\}": "catalan",
    r"\{\\rm\ d\}": "d",
    r"(?<![\w^}])\{([A-Za-z])\}(?=_)": r"\1",
    r"(?:(?:sympy|sp)\.)?S\.Half\b": "½",
    r"(?:(?:sympy|sp)\.)?S\.One\b": "1",
}
_TOKEN = re.compile(
    rf"""
    [),;\]}}^] | \+(?!/) | \*(?!\*)  # the commonest signs, for speed
    |(?P<newline>[\n\r])
    |(?P<space>(?:[^\S\n\r]|[\ufeff\u200b-\u200f\u2060-\u2062])+)
    |(?P<credit>{notes.CREDIT})
    |(?P<label>(?:\{{\}})?(?:_?\dF_?\d|_\{{\d\}}F_\{{\d\}})(?=\ ?[(\[]|\\left)
        |(?i:[dpc]-(?:finite|recursive)\b|(?:[eo]\.\ ?)?g\.\ ?f\b\.?|such\ that\b
        |non-(?:negative|positive|zero)\b))
    |(?P<respelled>{"|".join(_RESPELLED)})
    |(?P<named>\\(?:mathit|operatorname)\{{(?!mod)[A-Za-z]+(?:\d|\\_[A-Za-z0-9]+)*\}})
    |(?P<doubtful>(?!1[eE])[0-9]+[eE][-+][0-9]+)
    |(?P<number>(?:[0-9]+(?:\.[0-9]+)?|(?<![\w)\]!.])\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>(?i:real|integer)(?=[(\[]))
    |(?P<word>(?:(?:sympy|sp|math)\.)?(?:S\.(?=Pi\b))?[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*)
    |(?P<blank>_(?:Integer)?(?=\]))
    |(?P<wrapper>\\(?:text(?:rm|it|bf)?|math(?:rm|it|bf|bb)|mbox|operatorname)\ ?\{{(?=[^{{}}]*\}}))
    |(?P<script>[{_SUPERSCRIPTS}]+|[{_SUBSCRIPTS}]+)
    |(?P<sign>
        \\(?:begin|end)\{{[a-z*]+\}} | \\(?:left|right)\|
        | \\[A-Za-z]+ | \\[^\w\s] | %(?:pi|phi|gamma|e|i)\b(?<![\w)]%.)
        | {"|".join(map(re.escape, _LONG_SIGNS))} | .)
    """,
    re.VERBOSE | re.DOTALL,
)
_LATEX = re.compile(r"\\[A-Za-z]{2}|\$|\\[)\],;:!{]|,\ ?\\\ ")


def is_latex(text: str) -> bool:
    return _LATEX.search(text) is not None


def tokenize(text: str) -> list[Token]:
    """Return the tokens of ``text``, and one of kind ``end``."""
    check("length", len(text), "the length of the text")
    return [*_scanned(notes.without_notes(text)), Token("end", "", len(text), len(text))]


def _scanned(text: str) -> list[Token]:
    tokens: list[Token] = []
    latex, gap, end, wrapper_end, level = is_latex(text), "space", 0, -1, 0
    missing: dict[int, int] = {}  # arguments that a \frac or a \binom at each level still needs
    while end < len(text):
        is_single = missing.get(level) and text[end].isalnum()  # as in \frac12
        piece = _TOKEN.match(text, end, end + 1 if is_single else len(text))
        assert piece is not None
        group, written, (start, end) = piece.lastgroup, piece[0], piece.span()
        if group == "newline":
            gap = group
        elif group == "space" or latex and written in spellings.SPACES:
            gap = gap.replace("tight", "space")
        elif group == "wrapper":
            gap, wrapper_end = "space", text.index("}", end)
        elif not (
            group == "blank" or start == wrapper_end or latex and written in spellings.LAYOUT
        ):
            for kind, word in _meaning(piece):
                tokens.append(Token(kind, word, start, end, gap))
                # A thin space tells a factor from a function.
                if text.endswith(r" \, \left", 0, start) and match(_FACTOR, tokens, -1):
                    tokens.insert(-1, Token("*", "*", start, start))
                if kind in ("fraction", "binom"):
                    missing[level] = 2
                elif missing.get(level):
                    missing[level] -= 1
                gap, level = "tight", level + (kind in BRACKETS) - (kind in CLOSERS)
                if kind in BRACKETS:
                    check("nesting", level, "the depth of the expression")
    return tokens


def _meaning(piece: re.Match[str]) -> Iterable[tuple[str, str]]:
    """Return the kind and the text of each token that a piece of the text stands for."""
    written = piece[0]
    if written in SIGNS:
        return [(SIGNS[written], "abs" if written == r"\left|" else written)]
    match piece.lastgroup:
        case "number" | "name" as kind:
            return [(kind, written)]
        case "word":
            return _word(written.rpartition(".")[2])
        case "label":
            return _word("".join(filter(str.isalnum, written)))
        case "named":
            return [("name", re.sub(r".*\{|[\\}]", "", written))]
        case "credit" if not notes.MEANINGFUL.search(written):
            return [(";", ";")]
        case "script":
            sign = "^" if written[0] in _SUPERSCRIPTS else "_"
            return _respelled(f"{sign}{{{unicodedata.normalize('NFKC', written)}}}")
        case "respelled":
            for form, rule in _RESPELLED.items():
                if fitted := re.compile(form, re.VERBOSE).match(piece.string, piece.start()):
                    return _respelled(fitted.expand(rule))
        case "credit":
            message = "this is no plain signature; delete it or write it as a formula"
        case "doubtful":
            parts = map(clip, [written, *written.lower().split("e")])
            message = "{0} is ambiguous: write {1}*10^({2}) or {1}*e{2}".format(*parts)
        case _ if meaning := _rare_sign(written):
            return meaning
        case _ if written[0] == "\\":
            message = f"unknown LaTeX command {clip(written)}"
        case _:
            shown = f"'{written}'" if written.isprintable() else f"U+{ord(written[0]):04X}"
            message = f"unexpected character {shown}"
    raise error_at(piece.string, piece.start(), message)


def _rare_sign(written: str) -> list[tuple[str, str]]:
    if written in spellings.NAMED_SIGNS:
        return [("name", spellings.NAMED_SIGNS[written])]
    if written in ("\\", "\\("):  # PARI's quotient
        return [("//", "\\"), ("(", "(")][: len(written)]
    if written[0] == "\\":
        return [("name", written[1:])] * spellings.is_known(written[1:])
    plain = unicodedata.normalize("NFKC", written)
    if plain in SIGNS:
        return [(SIGNS[plain], plain)]
    if re.fullmatch("[0-9]+(⁄[0-9]+)?", plain):
        return [("number", plain.replace("⁄", "/"))]
    if plain.isascii() and plain.isalnum():
        return [("name", plain)]
    match unicodedata.name(plain[0], "").lower().split():
        case ["greek", *family, letter] if letter in spellings.GREEK:
            return [("name", letter.title() if "capital" in family else letter)]
    return []


def _respelled(text: str) -> Iterable[tuple[str, str]]:
    return ((token.kind, token.text) for token in _scanned(text))


def _word(word: str) -> list[tuple[str, str]]:
    """Tell a keyword from a name, and take a subscript off a name."""
    stem, _, script = word.partition("_")
    if not script:
        return [(spellings.KEYWORDS.get(fold(word), "name"), word)]
    is_function = spellings.is_function(word) and stem != "log"
    if is_function or not re.fullmatch(r"\d*[a-z]|\d+|[A-Z]", script):
        return [("name", word)]
    parts = re.findall(r"\d+|\D", script)
    return [("name", stem), ("_", "_"), *(("number" if p.isdigit() else "name", p) for p in parts)]


def pair_brackets(text: str, tokens: list[Token]) -> None:
    """Match the brackets, and note on each opening one what it holds."""
    stack = [(0, Token("", "", 0, 0))]  # each open bracket after its place, above a stand-in
    for position, token in enumerate(tokens):
        kind, (place, opener) = token.kind, stack[-1]
        if kind in CLOSERS:
            if opener.kind + kind == "⌊⌉":
                opener.become("⌈")
                opener.tags.add("nearest")
            if BRACKETS.get(opener.kind) != kind:
                raise error_at(text, token.start, f"this '{kind}' closes no matching bracket")
            opener.size = position - stack.pop()[0]
            if "listing" in opener.tags and match(_CALLED_KEYWORD, tokens, place - 1):
                tokens[place - 1].become("name")
        token.level = len(stack) - 1
        if kind in BRACKETS:
            stack.append((position, token))
            token.tags -= {"listing", "relation"}
        elif kind == "|":  # bars come in pairs around |x|, and alone in "2 | n"
            opener.tags ^= {"relation"}
        elif kind in _CONTENTS:
            opener.tags.add(_CONTENTS[kind])
    for _, opener in stack[:0:-1]:
        raise error_at(text, opener.start, f"this '{opener.kind}' is never closed")
