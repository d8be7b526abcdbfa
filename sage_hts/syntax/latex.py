r"""Trees as LaTeX that needs ``amsmath`` alone."""

import re

from sage_hts.syntax import function, layout, tree
from sage_hts.syntax.tree import Node

_GREEK = frozenset(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split()
)
_STRUCTURES = {"subscript": "{#1}_{#2}", "list": "##", "infinity": r"\infty"}
# These end in a script or run on to the right, so a power of them needs brackets.
_OPEN_ENDED = ("exp", "root_sum", "product", "sum", "falling_factorial")


def to_latex(node: Node) -> str:
    if layout.is_quotient(node):
        return _product(node)
    op, args = node
    match op, args:
        case "symbol", (name,):
            return symbol_latex(name)
        case "add", _:
            return layout.signed_sum(args, to_latex)
        case "pow", _:
            return _power(*args)
        case "root_sum", (body, _, polynomial):
            return rf"\sum_{{{to_latex(polynomial)} = 0}} {_bracketed(body, body.op == 'add')}"
        case "root_of", (polynomial, _, near):
            digits = layout.decimal(near, rf"\,{to_latex(tree.IMAGINARY)}")
            return rf"\operatorname{{root}}_{{{digits}}}{_bracketed(polynomial, True)}"
        case "latex", (typeset, _):  # the second argument tells whether it is a letter
            return typeset
        case "sum" | "product", (body, *_):
            needed = op == "product" or body.op == "add" or tree.is_negative(body)
            return filled(rf"\{op[:4]}_{{#2 = #3}}^{{#4}} ", *args) + _bracketed(body, needed)
    rule = _STRUCTURES.get(op) or function.record(node).latex
    if callable(rule):
        return rule(*args)
    return filled(rule or rf"\operatorname{{{_escaped(op)}}}(##)", *args)


def filled(template: str, *args: Node) -> str:
    """
    Put the arguments in a template, whose round brackets grow unless they open a script.

    ``#1`` is the first argument, ``#b1`` has brackets unless it is a letter, ``#e1`` has its
    fraction on one line, and ``##`` is all the arguments.
    """

    def part(match: re.Match[str]) -> str:
        style, place = match.groups()
        if not place:
            return ", ".join(map(to_latex, args))
        arg = args[int(place) - 1]
        return _exponent(arg) if style == "e" else _bracketed(arg, style and not _is_letter(arg))

    grown = re.sub(r"(?<!\{)\((.*)\)", r"\\left(\1\\right)", template)
    return re.sub(r"#(?:([be]?)(\d)|#)", part, grown)


def indicator_latex(index: str, remainder: str, modulus: str) -> str:
    return rf"\chi_{{\{{{index} \equiv {remainder} \bmod {modulus}\}}}}"


def symbol_latex(name: str) -> str:
    match = re.fullmatch(r"([A-Za-z]+)_?(\d*)", name)
    if match is None:
        return rf"\mathit{{{_escaped(name)}}}"
    letters, digits = match.groups()
    if len(letters) > 1:
        letters = "\\" + letters if letters in _GREEK else rf"\mathit{{{letters}}}"
    return f"{letters}_{{{digits}}}" if digits else letters


def _escaped(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", lambda m: r"\_" if m[0] == "_" else f"u{ord(m[0]):x}", name)


def _is_letter(node: Node) -> bool:
    if node.op == "latex":
        return node.args[1]
    return layout.is_plain(node) and node.op in ("symbol", "number")


def _bracketed(node: Node, needed: object) -> str:
    return rf"\left({to_latex(node)}\right)" if needed else to_latex(node)


def _power(base: Node, exponent: Node) -> str:
    match exponent:
        case Node("number", (value,)) if value.numerator() == 1:
            return rf"\sqrt{f'[{1 / value}]' * (1 / value != 2)}{{{to_latex(base)}}}"
    has_order = base.op == "harmonic_number" and base.args[1:]
    needed = not layout.is_plain(base) or base.op in _OPEN_ENDED or has_order
    return f"{_bracketed(base, needed)}^{{{_exponent(exponent)}}}"


def _exponent(node: Node) -> str:
    """Write a fraction in an exponent or a binomial on one line."""
    divisor = tree.number_in(node).denominator()
    if divisor == 1 or layout.quotient(node).below:
        return to_latex(node)
    top = tree.scaled(divisor, node)
    return f"{_bracketed(top, top.op == 'add')}/{divisor}"


def _side(number: int, factors: list[Node], alone: bool = False) -> str:
    """Join factors; if they are ``alone``, as above a fraction line, one sum needs no brackets."""
    text = str(number) * (number != 1)
    is_bare = alone and not text and not factors[1:]
    for factor in factors:
        needed = factor.op in ("add", "root_sum", "product", "sum") or layout.is_quotient(factor)
        own = _bracketed(factor, needed and not is_bare)
        text += (text and (r" \cdot " if own[0].isdigit() else r" \, ")) + own
    return text or "1"


def _product(node: Node) -> str:
    coefficient, above, below, indicators = layout.quotient(node)
    sign, (top, bottom) = "-" * (coefficient < 0), abs(coefficient).as_integer_ratio()
    if not below and bottom == 1:
        return sign + _side(top, above + indicators)
    # Tall factors stand beside the fraction.
    large = ("binomial", "root_sum", "product", "sum")
    tall = [f for f in above if tree.has_op(f, *large) or r"\frac" in to_latex(f)]
    short, beside = [f for f in above if f not in tall], tall + indicators
    text = rf"{sign}\frac{{{_side(top, short, True)}}}{{{_side(bottom, below, True)}}}"
    return rf"{text} \, {_side(1, beside)}" if beside else text
