r"""
Reading a statement: relations between general terms, and the range on which they are claimed.

EXAMPLES::

    sage: from sage_hts.parsing.claims import read_claims
    sage: from sage_hts.syntax.text import to_text
    sage: claims = read_claims("for n > 3, n^2 <= 2^n < n!")
    sage: [(to_text(c.difference.forms[0]), c.relation, c.difference.start) for c in claims]
    [('n^2 - 2^n', '<=', 4), ('2^n - factorial(n)', '<', 4)]
"""

from dataclasses import replace
from typing import NamedTuple

from sage_hts.aliases import Input
from sage_hts.errors import InvalidInputError
from sage_hts.parsing.assembly import Clause, shallow
from sage_hts.parsing.objects import marked_tree
from sage_hts.parsing.ranges import conjuncts
from sage_hts.parsing.spellings import CLAIM, RELATIONS
from sage_hts.parsing.statements import Reading
from sage_hts.parsing.text import formula_in
from sage_hts.parsing.text.clauses import Text
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node


class Claim(NamedTuple):
    """``difference`` has this relation to 0; if ``is_partial``, where one of its cases holds."""

    difference: GeneralTerm
    relation: str
    is_partial: bool = False


@shallow
def read_claims(text: str, index: str | None = None) -> list[Claim]:
    """Read a chain of relations, with its range, declarations and definitions."""
    read = Text(text, "claim", index)
    return _claims(formula_in(read, index), read.relations)


@shallow
def symbolic_claims(relation: Input, index: str | None = None) -> list[Claim]:
    """Read a relation of Sage or SymPy, or SymPy's conjunction of several."""
    parts = conjuncts(marked_tree(relation))
    if not parts or any(part.op not in RELATIONS for part in parts):
        raise InvalidInputError(f"expected {CLAIM}, not {relation!s:.60}")
    differences = tree.call("list", *(tree.sub(*part.args) for part in parts))
    term = Reading([Clause((differences,))], source=relation).formula(index, is_claim=True)
    return _claims(term, [RELATIONS[part.op] for part in parts])


def _claims(term: GeneralTerm, relations: list[str]) -> list[Claim]:
    """Take apart a general term whose form is the list of all the differences."""
    match term.forms:
        case [Node("list", forms)] if not term.values:
            is_partial = False
        case [Node("cases", (condition, Node(_, differences)))] if not term.values:
            forms, is_partial = tuple(tree.call("cases", condition, d) for d in differences), True
        case _:
            raise InvalidInputError(
                "expected one statement, and perhaps a range such as 'for n >= 1'"
            )
    return [Claim(replace(term, forms=(f,)), r, is_partial) for f, r in zip(forms, relations)]
