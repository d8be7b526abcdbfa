r"""Deciding identities and inequalities."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from sage_hts import limits
from sage_hts.aliases import Input
from sage_hts.analysis.verdicts import RELATIONS, Finding, jointly, judge
from sage_hts.api.integers import has_several_integers, verdict_in_integers
from sage_hts.constants import parameters
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import HTSError, InvalidInputError, UnsupportedInputError
from sage_hts.evaluation.clearing import cleared
from sage_hts.holonomic.tail import Tail
from sage_hts.parsing.assembly import choose_index
from sage_hts.parsing.claims import Claim, read_claims, symbolic_claims
from sage_hts.parsing.ranges import conjuncts
from sage_hts.ring.arguments import optional_integer
from sage_hts.ring.asymptotics import finding_on
from sage_hts.ring.statements import (
    check_refutable,
    expression_of,
    holonomic_of,
    self_contained,
    statement_of,
    with_definitions,
    with_held_conditions,
)
from sage_hts.ring.verdict import Extent, Verdict
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import Equations, GeneralTerm
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

_PADDED = 32  # up to this start the earlier terms are set to 0; past it they are ignored
_LONG_RANGE = 1000  # past this end, a proof for all indices is tried before one for each
_EARLY = 12  # indices that are tried for a member of a range
_OPPOSITE = {">=": "<", "!=": "=="}


def decide(
    statement: Input, relation: Input = None, right: Input = None, *, start: Input = None
) -> Verdict:
    r"""
    Prove or refute that a relation holds at every index from ``start`` on.

    INPUT:

    - ``statement`` -- text, or a relation of Sage or SymPy; or the left side, if two more
      arguments follow

    - ``relation``, ``right`` -- (optional) one of ``"=="``, ``"!="``, ``"<"``, ``"<="``, ``">"``
      and ``">="``, and the right side. A side is a sequence, or anything that :func:`hts` takes

    - ``start`` -- (optional) the first index. By default it is that of a range in the text, or
      the first at which both sides are defined

    OUTPUT:

    A verdict, which is true or false, and has the attributes ``counterexample`` and
    ``holds_from``. Without a proof or a counterexample, it is an :class:`UnsupportedInputError`.

    ALGORITHM:

    Stirling's series with its remainder gives an index past which the leading term of the
    difference wins, and enclosures cover the indices before it. See :doc:`behaviour`.

    EXAMPLES::

        sage: from sage_hts import decide, hts
        sage: decide("n! >= 2^n")
        False at n = 1; true for all n >= 4
        sage: decide("pi*(n + 1/4)*binomial(2*n, n)^2 < 16^n")
        True for all n >= 0
        sage: decide("harmonic_number(2*n) - harmonic_number(n) == sum((-1)^(k+1)/k, k, 1, 2*n)")
        True for all n >= 0
        sage: s = hts("catalan(n)")
        sage: decide(s * s.shift(2), ">", s.shift(1)^2)
        True for all n >= 0
        sage: n = var('n')
        sage: decide((2 + I)^n + (2 - I)^n > 0)
        False at n = 4, and infinitely often
    """
    first = optional_integer(start, "start", 0)
    if relation is None and right is None:
        if isinstance(statement, bool) or type(statement).__name__.startswith("Boolean"):
            raise InvalidInputError(
                f"the comparison became {statement} before decide saw it; give it as text, or as "
                'decide(left, "==", right)'
            )
        claims = (
            read_claims(statement) if isinstance(statement, str) else symbolic_claims(statement)
        )
    elif not isinstance(relation, str) or relation not in RELATIONS or right is None:
        raise InvalidInputError(
            f"expected a statement, or a left side, one of {' '.join(RELATIONS)} and a right side"
        )
    else:
        claims = [Claim(_difference(statement, right), relation)]
    # The differences share their range, declarations and definitions, so they are prepared as one.
    whole = claims[0].difference
    whole = replace(whole, forms=tuple(claim.difference.forms[0] for claim in claims))
    whole = with_held_conditions(whole)
    parameters.check_stated(whole.assumed, ())
    if whole.others:
        raise InvalidInputError("a statement cannot have a second description; decide each alone")
    if has_several_integers(replace(whole, start=whole.start if first is None else first)):
        return verdict_in_integers(whole, [claim.relation for claim in claims], first)

    def verdict(term: GeneralTerm) -> Verdict:
        term = with_definitions(term)
        own = (replace(term, forms=(form,)) for form in term.forms)
        return _verdict([c._replace(difference=d) for c, d in zip(claims, own)], first)

    if not (result := parameters.decided(whole, verdict)):
        sides = () if right is None else (statement, right)
        for part in (whole, *(statement_of(side, whole.index) for side in sides)):
            check_refutable(part)
    return result._assuming(whole.assumed)


def _verdict(claims: list[Claim], start: int | None) -> Verdict:
    started = [_finding(claim, start) for claim in claims]
    latest = max(own for _, own in started)
    findings = [
        f if own == latest else _finding(c, latest)[0] for c, (f, own) in zip(claims, started)
    ]
    finding, claim = jointly(findings), claims[0]
    extent = Extent.WHOLE if not claim.is_partial else _extent(claim, finding, latest)
    return Verdict(finding, claim.difference.index, extent)


def _extent(claim: Claim, finding: Finding, start: int) -> Extent:
    """Tell whether the range of a claim goes on after its last failure."""
    if (end := finding.holds_from) is None:
        return Extent.PART
    index = claim.difference.index
    conditions = claim.difference.forms[0].args[::2]
    inside = tree.call("cases", *(x for c in conditions for x in (c, 1)), tree.TRUE, 0)
    early = (tree.substitute(inside, {index: tree.number(end + i)}) for i in range(_EARLY))
    with suppress(HTSError):
        if any(map(evaluate, early)):
            return Extent.PART
    outside = Claim(replace(claim.difference, forms=(inside,)), "==")
    if _finding(outside, end)[0].counterexample is not None:
        return Extent.PART
    if finding.counterexample is None:
        raise InvalidInputError(f"the range is empty: it has no index from {start} on")
    return Extent.ENDS_FALSE


def _difference(left: Input, right: Input) -> GeneralTerm:
    names = sorted({side._index for side in (left, right) if hasattr(side, "_as_sequence")})
    if names[1:]:
        raise InvalidInputError(f"the sides have different indices, {names[0]} and {names[1]}")
    read = (statement_of(side, min(names, default=None)) for side in (left, right))
    indexed = (s for s in read if isinstance(s, GeneralTerm | Equations))
    index = choose_index({s.index for s in indexed if s.index in tree.free_symbols(*s.trees())})
    one, two = (expression_of(side, index) for side in (left, right))
    first = max((t.start for t in (one, two) if t.start is not None), default=None)
    assumed = (*one.assumed, *two.assumed)
    one, two = (self_contained(replace(term, assumed=assumed)) for term in (one, two))
    difference = tree.sub(one.forms[0], two.forms[0])
    return GeneralTerm((difference,), index, first, assumed=(*one.assumed, *two.assumed))


def _from_start(term: GeneralTerm, start: int | None) -> tuple[Holonomic, int]:
    """Return a sequence that is right from the start on, however late that is, and the start."""
    if term.start is not None:
        start, term = max(start or 0, term.start), replace(term, start=None)
    if start is None or start <= _PADDED:
        holonomic = holonomic_of(term, start)
        return holonomic, holonomic.start if start is None else start
    holonomic = holonomic_of(term, 0)
    tail = holonomic.tail
    if tail.formula is None or tail.first > start:
        return holonomic_of(term, start), start
    late = Tail(tail.formula, 0, frozenset(n for n in tail.exceptions if n >= start))
    return Holonomic(late, holonomic.term), start


def _everywhere(claim: Claim) -> Node:
    """Return the difference, with an allowed value outside the range of the claim."""
    node, allowed = claim.difference.forms[0], RELATIONS[claim.relation]
    return tree.call("cases", *node.args, tree.TRUE, max(allowed)) if claim.is_partial else node


def _finding(claim: Claim, start: int | None, clearings: int = 2) -> tuple[Finding, int]:
    """Return the finding, and the index at which the claim starts."""
    term, allowed = claim.difference, RELATIONS[claim.relation]
    if term.values:
        raise InvalidInputError("a statement cannot list values; make a sequence of them with hts")
    if (term.start or 0) < 0:
        raise InvalidInputError(f"a range cannot begin at {term.start}; shift the index")
    first = start if term.start is None else max(start or 0, term.start)
    if answer := _on_long_range(claim, start, clearings):
        return answer
    by_formula = partial(_as_one_sequence, claim, start, clearings)
    try:
        return finding_on(_everywhere(claim), term.index, allowed, first, by_formula)
    except UnsupportedInputError:
        if clearings and (answer := _cleared_finding(claim, start, clearings)):
            return answer
        raise


def _on_long_range(claim: Claim, start: int | None, clearings: int) -> tuple[Finding, int] | None:
    """Prove a claim with a far end by showing that, without its range, it fails only past that."""
    term, node = claim.difference, claim.difference.forms[0]
    if not claim.is_partial or len(node.args) != 2:
        return None
    bounds = (c for c in conjuncts(node.args[0]) if c.op in ("le", "lt"))
    ends = (forms.rational(c.args[1]) for c in bounds if c.args[0] == tree.symbol(term.index))
    if (end := min((e for e in ends if e is not None), default=0)) > _LONG_RANGE:
        with suppress(HTSError):
            whole = Claim(replace(term, forms=node.args[1:]), claim.relation)
            (failure, _, _), first = _finding(whole, start, clearings)
            if failure is None or failure > end:
                return Finding(None, first), first
    return None


def _as_one_sequence(claim: Claim, start: int | None, clearings: int) -> tuple[Finding, int]:
    term, allowed = (
        replace(claim.difference, forms=(_everywhere(claim),)),
        RELATIONS[claim.relation],
    )
    if claim.is_partial:
        # On a finite range the roots would be evaluated, all in one number field.
        with suppress(UnsupportedInputError):
            if clearings and (answer := _cleared_finding(claim, start, clearings, roots_only=True)):
                return answer
    try:
        holonomic, start = _from_start(term, start)
    except UnsupportedInputError:
        answer = _cleared_finding(claim, start, clearings) if clearings else None
        if answer is None:
            raise
        return answer
    if claim.relation == "==" and holonomic.tail.operator:
        return _on_zeros(holonomic, start), start
    try:
        return judge(holonomic.sequence(), allowed, start, term.index), start
    except NotHypergeometric:
        raise UnsupportedInputError("the difference is not of hypergeometric type") from None


def _on_zeros(sequence: Holonomic, start: int) -> Finding:
    """Find the terms that are not 0. Past the singular indices, a run of zeros never ends."""
    sequence = replace(sequence, start=max(sequence.start, start))
    (operator, holds), term = sequence.annihilator(), sequence.unrolled.at
    regular = max(holds + operator.order, operator.regular_from())
    limits.check("head", regular - start, "the number of terms before the recurrence holds")
    places = range(start, regular + operator.order)
    first = next((n for n in places if term(n).is_nonzero()), None)
    if first is None:
        return Finding(None, start)
    last = next(n for n in reversed(places) if term(n).is_nonzero())
    return Finding(first, last + 1 if last < regular else None)


def _cleared_finding(
    claim: Claim, start: int | None, clearings: int, roots_only: bool = False
) -> tuple[Finding, int] | None:
    """Return the finding on the claim without its roots and denominators, if it has any."""
    term, node = claim.difference, claim.difference.forms[0]
    *condition, node = node.args if claim.is_partial and len(node.args) == 2 else [node]
    whole = cleared(node, term.index, claim.relation in ("==", "!="))
    if whole is None or roots_only and not whole.radicands:
        return None

    def finding(node: Node, relation: str) -> tuple[Finding, int]:
        own = replace(term, forms=(tree.call("cases", *condition, node) if condition else node,))
        return _finding(Claim(own, relation, bool(condition)), start, clearings - 1)

    needs = dict.fromkeys(whole.radicands, ">="), dict.fromkeys(whole.divisors, "!=")
    conditions = [pair for need in needs for pair in need.items()]
    # Without a given start, pass over the first indices, as long as some condition fails at each.
    for _ in conditions if start is None and term.start is None else ():
        opposites = (finding(node, _OPPOSITE[relation])[0] for node, relation in conditions)
        if (first := max(f.counterexample or 0 for f in opposites)) == (start or 0):
            break
        start = first
    for node, relation in conditions:
        if (failure := finding(node, relation)[0].counterexample) is not None:
            kind = "negative under a square root" if relation == ">=" else "0 in a denominator"
            raise InvalidInputError(f"{excerpt(node)} is {kind} at {term.index} = {failure}")
    if any(finding(node, "==")[0].counterexample is not None for node in whole.imaginary):
        raise UnsupportedInputError("cannot clear a square root beside terms that are not real")
    return finding(whole.node, claim.relation)
