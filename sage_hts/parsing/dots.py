r"""
Sums and products that are typed with dots.

The last term gives the general one, and the first terms must confirm it exactly.

EXAMPLES::

    sage: from sage_hts.parsing.text import read_constant
    sage: from sage_hts.syntax.text import to_text
    sage: to_text(read_constant("1 + 1/4 + ... + 1/n^2"))
    'sum(1/k^2, k, 1, n)'
"""

from collections.abc import Iterator
from functools import cache

from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing.assembly import replaced
from sage_hts.parsing.ranges import is_whole
from sage_hts.parsing.sequences import with_terms
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node, call

DOTS = Node("dots")
_STARTS = [*map(tree.number, range(13))]


def filled(op: str, parts: list[Node]) -> list[Node] | None:
    """Put a ``sum`` or a ``product`` for the first dots and the parts around them, if one fits."""
    place = parts.index(DOTS)
    before, after = parts[:place], parts[place + 1 :]
    whole = call("list", *parts)
    if after[:1] in ([], [DOTS]) or tree.has_op(whole, "apply", "marked"):
        return None
    taken = {part.args[0] for part in tree.walk(whole) if part.op == "symbol"}
    k = tree.fresh_letter("kjm", taken)
    values, joiner = cache(_value), "add" if op == "sum" else "mul"

    def gives(general: Node, start: Node, terms: list[Node]) -> bool:
        own = (tree.substitute(general, {k: tree.add(start, i)}) for i in range(len(terms)))
        return all(
            a == b or values(a) is not None and values(a) == values(b) for a, b in zip(own, terms)
        )

    def reading(first: int, length: int, by_steps: bool) -> list[Node] | None:
        """Read a run from ``before[first]`` to a last term that has ``length`` parts."""
        shown, last = before[first:], getattr(tree, joiner)(*after[:length])
        for general, starts, high in (_stepping if by_steps else _guesses)(
            shown, last, tree.symbol(k)
        ):
            lows = [start for start in starts if gives(general, start, shown)]
            # The last term comes after those that are shown. If the dots stand for no term, a guess
            # may be an accident: k/6 fits 1/2 + 2/3 + ... + 5/6.
            steps = forms.rational(tree.sub(high, lows[0])) if len(lows) == 1 else 0
            if steps is not None and steps <= len(shown) - by_steps:
                continue
            rest = after[length:]
            while rest and rest[0] != DOTS and gives(general, later := tree.add(high, 1), rest[:1]):
                high, rest = _tidy(later), rest[1:]
            if rest == [DOTS]:
                high, rest = tree.INFINITY, []
            return [*before[:first], call(op, general, k, lows[0], high), *rest]
        return None

    # Parts in front, as in 7 + 1 + 2 + ... + n, need not belong to the run. But any two numbers
    # make a step, so 1 + 4 + 9 + 16 + ... + 100 must not go on from 9 in steps of 7.
    for first in range(max(place - 1, 1)):
        for by_steps in (False, True)[: 1 + (not first or place - first > 2)]:
            short = reading(first, 1, by_steps)
            if short and (len(short) < first + len(after) or after[0].op == joiner):
                return short  # it goes on after its last term, or that is in brackets
            # A last term such as 2n - 1 may lack its brackets.
            longer = (
                reading(first, length, by_steps)
                for length in range(2, min([*after, DOTS].index(DOTS), 4) + 1)
                if not short or any(map(forms.rational, after[:length]))
            )
            if readings := [*filter(None, [short, *longer])]:
                return None if readings[1:] else readings[0]
    return None


def _value(node: Node) -> Constant | None:
    """Evaluate with generic symbols; each term of a sequence is one."""

    def as_symbol(term: Node) -> Node:
        key = repr((term.args[1:], sorted(map(str, forms.multiples(term.args[0]).items()))))
        return tree.symbol("u" + key.encode().hex())

    try:
        return evaluate(with_terms(as_symbol, node))
    except (UndefinedError, InvalidInputError, UnsupportedInputError):
        return None


def _tidy(node: Node) -> Node:
    multiples = sorted(forms.multiples(node).items(), key=lambda item: item[0] == tree.ONE)
    return tree.add(*(tree.scaled(c, part) for part, c in multiples))


def _guesses(first: list[Node], last: Node, k: Node) -> Iterator[tuple[Node, list[Node], Node]]:
    """Yield general terms in k, each with the values at which k may start, and its last value."""
    symbols = [*map(tree.symbol, sorted(tree.free_symbols(last), key=lambda name: name != "n"))]
    # One first term is too few to confirm that a number or a compound part moves. In a number,
    # inner parts come first: 1 + 2 + ... + 2^10 doubles.
    parts = [*tree.walk(last)] if first[1:] else []
    if not symbols:
        parts.reverse()
    for end in dict.fromkeys([*symbols, *filter(is_whole, parts)]):
        yield (general := replaced(last, {end: k})), _STARTS, end
        multiples = forms.multiples(end)
        parity = multiples.pop(tree.ONE, 0) % 2
        if all(c % 2 == 0 for c in multiples.values()):
            yield tree.mul(tree.power(-1, tree.add(k, parity)), general), _STARTS, end


def _stepping(first: list[Node], last: Node, k: Node) -> Iterator[tuple[Node, list[Node], Node]]:
    """Yield, as :func:`_guesses` does, the general term whose parts move in equal steps."""
    counts = set[Node]()
    # In 1 - 3 + ... - 11 the signs alternate, and the step is not -4.
    is_enough = first[2:] or first[1:] and len({*map(tree.is_negative, first)}) == 1
    if is_enough and (moving := _progression(first[-2], first[-1], last, k, counts)):
        if len(counts) == 1 and is_whole(count := counts.pop()):
            yield moving, [tree.number(2 - len(first))], count


def _progression(one: Node, two: Node, last: Node, k: Node, counts: set[Node]) -> Node | None:
    """Return a term whose parts move in equal steps from ``one`` over ``two``; count the steps."""
    if one == two == last:
        return one
    step = forms.rational(_tidy(tree.sub(two, one)))
    # In 1*2 + 2*3 + ... + 9*10 the factors move; that 90 is among 2, 6, 10, ... is an accident.
    is_shaped = two.op == last.op != "number" and not tree.free_symbols(two)
    is_fraction = one.op == "number" and tree.MINUS_ONE in tree.walk(two)  # 1 + 3/2 + ... + 9/2
    if step and (is_fraction or not is_shaped) and forms.is_polynomial(tree.add(one, two, last)):
        counts.add(_tidy(tree.div(tree.sub(last, one), step)))
        return tree.add(one, tree.scaled(step, k))
    if len(tree.factors(one)) < len(tree.factors(two)):
        one = call("mul", 1, *tree.factors(one))  # a tree keeps no factor 1
    if len({(op, len(args)) for op, args in (one, two, last)}) > 1 or not tree.children(one):
        return None
    parts = [_progression(a, b, c, k, counts) for a, b, c in zip(one.args, two.args, last.args)]
    return None if None in parts else call(one.op, *parts)
