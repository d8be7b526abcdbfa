r"""Several initial values in one equation: ``a(0..2) = 1, 2, 3``."""

from itertools import cycle

from sage.all import ZZ

from sage_hts.limits import check
from sage_hts.parsing.text.conditions import is_condition
from sage_hts.parsing.text.expressions import Parser
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node

RUN = "sequence opener digits .. digits closer ="


def read_run(parser: Parser) -> list[list[Node]]:
    """Return the two sides of each value."""
    first = parser.accept(RUN)[0]
    name, *ends = parser.holds("sequence|digits", first)
    low, high = (ZZ(end, 10) for end in ends)
    check("head", high, "the number of initial values")
    places = range(low, high + 1)
    parser.right_side, parser.after_value = parser.token.level, True
    is_list = parser.at("listing")
    values = parser.values() if is_list else [parser.sum()]
    while (
        not is_list
        and parser.at(", +|-|operand&~sequence")
        and not is_condition(parser, parser.position + 1)
    ):
        values += parser.read(", SUM")
    parser.right_side = None
    if len(values) not in (1, len(places)) or not places:
        raise parser.error(f"expected one value for each of {len(places)} indices", first)
    own = None if name == parser.names.sequence else name
    return [[tree.term(tree.number(n), own), value] for n, value in zip(places, cycle(values))]
