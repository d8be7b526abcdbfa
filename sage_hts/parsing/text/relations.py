r"""The grammar of a statement that is to be decided: a chain of relations, or a congruence."""

from itertools import pairwise

from sage_hts.parsing import spellings
from sage_hts.parsing.text.conditions import MODULUS, read_condition
from sage_hts.parsing.text.expressions import REMARK, Parser
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node, call

# What may follow the statement. Bounds on plain names need no "for" before them.
_AFTER = """,|;|.? for|if|assuming|where|with|(|end
    || ,|;|.? name|number|<|<=|>|>=|-|/|,|bar|.… where|end"""


def read_claim(parser: Parser) -> tuple[list[str], Node]:
    """Return the relations, and the list of the differences that have them to 0."""
    sides, signs, stop = [parser.sum()], list[str](), parser.claim.stop
    if parser.at("bar|∤|is") or sides[0].op == "iverson" and parser.position == stop:
        parser.guard = parser.token.level  # 3 | f, f is even, Eq(f, g)
        op, args = read_condition(parser, sides[0])
        if op not in spellings.RELATIONS:
            raise parser.error(f"expected {spellings.CLAIM}", parser.claim.start)
        sides, signs, parser.guard = [*args], [spellings.RELATIONS[op]], None
    start = parser.position
    while parser.at("comparison|="):
        # n!= 2 and n!=n*(n-1)! may be equations.
        doubtful = "'!='&tight" + " ~tight" * (not parser.anywhere("!"))
        parser.refuse(doubtful, "this is ambiguous: put a space before != or between ! and =")
        signs.append("==" if (sign := parser.take().kind) == "=" else sign)
        start = parser.position
        sides.append(parser.sum())
    if not signs or parser.position != stop and not parser.at(REMARK):
        raise parser.unexpected(spellings.CLAIM)
    match signs, sides:
        case ["==" | "!=" | "≡" as sign], [left, Node("mod", (right, modulus))]:
            mark = MODULUS if tree.free_symbols(right) else "mod|pmod"
            if sign == "≡" or parser.holds(mark, start):
                remainder = call("mod", tree.sub(left, right), modulus)
                signs, sides = [sign.replace("≡", "==")], [remainder, tree.ZERO]
    if "≡" in signs:
        raise parser.error("a congruence has two sides and a modulus, as in f ≡ g (mod 3)", start)
    if not parser.at(_AFTER):  # a second statement must not pass for a condition on the first
        raise parser.error("expected one statement, and perhaps a range such as 'for n >= 1'")
    return signs, call("list", *(tree.sub(*pair) for pair in pairwise(sides)))
