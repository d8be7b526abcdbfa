r"""Giving values to the parameters of a sequence."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from sage_hts.aliases import Input
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.parsing.symbolic import sides_of
from sage_hts.ring.arguments import variable_name
from sage_hts.ring.base_fields import constant_of
from sage_hts.syntax import statement, text, tree
from sage_hts.syntax.tree import Node


def assignments(values: Input, named: dict[str, Input]) -> dict[str, Node]:
    """Read a dictionary, an equation or a list of equations, and keyword arguments."""
    pairs: list[Input]
    if values is None or isinstance(values, Mapping):
        pairs = [*(values or {}).items()]
    else:
        pairs = [*map(sides_of, values if isinstance(values, list | tuple) else [values])]
    if None in pairs:
        raise InvalidInputError("give the values as in subs(x=2), subs({x: 2}) or subs(x == 2)")
    return {variable_name(x): constant_of(value).tree() for x, value in (*pairs, *named.items())}


def with_values(old: statement.GeneralTerm, values: dict[str, Node]) -> statement.GeneralTerm:
    """Substitute in a statement, unless one of its factors is then undefined."""
    index = old.index
    if index in values or any(index in tree.free_symbols(value) for value in values.values()):
        raise InvalidInputError(
            f"only parameters can be substituted, not the index {index}; "
            "call the sequence, or use shift() or subsequence()"
        )
    form = tree.substitute(old.forms[0], values)
    head = {n: tree.substitute(value, values) for n, value in old.values.items()}
    try:
        _check_constants(form, {index})
        skipped = dict.fromkeys(head, tree.ZERO)
        for factor in _factors(old.forms[0], set(values)):
            alone = tree.substitute(factor, values)
            _check_terms(statement.GeneralTerm((alone,), index, old.start, skipped))
        new = statement.GeneralTerm((form,), index, old.start, head)
        _check_terms(new)
    except InvalidInputError:
        shown = ", ".join(f"{name} = {text.to_text(value)}" for name, value in values.items())
        raise InvalidInputError(
            f"{shown} is a special value, at which the formula is undefined; "
            "substitute it in the input instead, and solve again"
        ) from None
    return new


def _check_terms(term: statement.GeneralTerm) -> None:
    """Evaluate the terms at which the formula may have a pole."""
    # A quotient of sequences has no tail.
    with suppress(UnsupportedInputError):
        sequence = from_general_term(term)
        for n in (*range(sequence.start, sequence.tail.first), *sequence.tail.exceptions):
            sequence.term(n)


def _factors(node: Node, names: set[str], masks: tuple[Node, ...] = ()) -> Iterator[Node]:
    """Yield each factor with these names, on its class: alone, no zero can hide its poles."""
    if not tree.free_symbols(node) & names:
        return
    if node.op in ("add", "mul"):
        masks += tuple(f for f in tree.factors(node) if f.op == "chi")
        for child in node.args:
            yield from _factors(child, names, masks)
    else:
        yield tree.mul(*masks, node)


def _check_constants(node: Node, varying: set[str]) -> None:
    """Evaluate the constant parts, so that no factor that has become 0 hides a pole."""
    if not tree.free_symbols(node) & varying:
        evaluate(node)
        return
    bound = {node.args[1].args[0]} if node.op in tree.BINDERS else set()
    for child in tree.children(node):
        _check_constants(child, varying | bound)
