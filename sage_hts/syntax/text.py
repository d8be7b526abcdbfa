r"""Trees as text in Sage's syntax. The text does not depend on the version of Sage."""

from sage_hts.syntax import function, layout, tree
from sage_hts.syntax.tree import Node

_SIGNS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_CONDITIONS = {*_SIGNS, "and", "or", "not", "is_real", "is_integer"}


def to_text(node: Node) -> str:
    op, args = node
    if op in ("symbol", "number"):
        return str(args[0])
    if layout.is_quotient(node):
        return _product(node)
    if op in _CONDITIONS:
        return TEXT.condition(node)
    match op, args:
        case "add", _:
            return layout.signed_sum(args, to_text)
        case "pow", (base, tree.HALF):
            return f"sqrt({to_text(base)})"
        case "pow", _:
            return "^".join([_bracketed(a, not layout.is_plain(a)) for a in args])
        case "needed", (condition,):
            return to_text(condition)
        case "iverson", (condition,):
            return f"[{to_text(condition)}]"
        case "list", _:
            return f"({', '.join(map(to_text, args))}{',' * (len(args) == 1)})"
        case "root_of", (polynomial, root, near):
            return f"root_of({to_text(polynomial)}, {to_text(root)}, {layout.decimal(near, '*I')})"
    if written := function.record(node).written:
        op, args = written(*args)
    if op == "unknown":
        op, args = tree.name_of(node) or "a", args[:1]
    return f"{op}({', '.join(map(to_text, args))})" if args else op


TEXT = layout.Notation(to_text, " {} ".format, _SIGNS)


def excerpt(node: Node) -> str:
    """Return the text of a tree, short enough for a message."""
    text = to_text(node)
    return text if len(text) <= 120 else f"{text[:80]} ... {text[-30:]}"


def _bracketed(node: Node, needed: bool) -> str:
    return f"({to_text(node)})" if needed else to_text(node)


def _factor(node: Node) -> str:
    return _bracketed(node, node.op == "add" or layout.is_quotient(node))


def _is_power(node: Node) -> bool:
    return node.op == "pow" and node.args[1].op != "number"


def _product(node: Node) -> str:
    coefficient, above, below, indicators = layout.quotient(node)
    numerator, denominator = map(str, abs(coefficient).as_integer_ratio())
    for place, factor in enumerate(above if not below and denominator != "1" else ()):
        if _is_power(factor) and factor.args[0].op in ("add", "mul"):
            # A denominator after a long power would be overlooked.
            front = _product(tree.mul(coefficient, *above[:place]))
            return f"{front}*{_product(tree.mul(*above[place:], *indicators))}"
    if indicators and not below and all(map(_is_power, above)):
        numerator, denominator = str(abs(coefficient)), "1"
    top = [numerator] * (numerator != "1") + [*map(_factor, above)]
    bottom = [denominator] * (denominator != "1") + [*map(_factor, below)]
    if bottom:
        divisor = f"({'*'.join(bottom)})" if bottom[1:] else bottom[0]
        top = [f"{'*'.join(top) or 1}/{divisor}"]
    return "-" * (coefficient < 0) + ("*".join([*top, *map(to_text, indicators)]) or "1")
