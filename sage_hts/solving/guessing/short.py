r"""
Guessing from a handful of rational terms, where only a simple rule deserves belief.

Small relations of many shapes are fitted to the list, or to its residue classes. One spare term is
enough, if the relation and its initial values are much shorter to write down than the terms: this
is Rissanen's principle of minimum description length.

EXAMPLES::

    sage: from sage_hts.solving.guessing.short import shortest_rule
    sage: shortest_rule([QQ(t) for t in (1, 1, 2, 5, 14, 42)]).relation.coefficients
    [n, -4*n + 6]
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from sage.all import gcd

from sage_hts.aliases import Scalar
from sage_hts.constants.field import RATIONALS
from sage_hts.solving.guessing import lengths
from sage_hts.solving.guessing.relations import Column, Relation, Template, exact_relations
from sage_hts.solving.guessing.sections import ClassTerms, Data, Guess

_LEAST_TERMS, _MOST_TERMS = 5, 20
_MODULI = (1, 2, 3)
# The bits that the rules must save on the list, and each one on its class.
_MARGIN = 4.5
_CLASS_MARGIN = 0
_BINARY = 2  # further bits for zeros and ones, which often begin with a pattern
_EXCEPTION = 4  # bits for leaving the first term out
_UNUSUAL = 4  # bits for a shape of relation that is seldom meant
_PER_SPARE = 20  # the most bits of a rule that one spare term can vouch for
_SPLIT = 1  # bits for each further class


class Rule(NamedTuple):
    """A relation for terms that are numbered from 1, and its length with the values it needs."""

    relation: Relation
    shape: Template
    bits: float


def _shape(degrees: dict[int | None, int]) -> Template:
    columns = (Column(lag, power) for lag, degree in degrees.items() for power in range(degree + 1))
    return Template(tuple(columns), max(lag or 0 for lag in degrees), 0)


def _shapes() -> Iterator[tuple[Template, int]]:
    """Yield each shape with the bits that it takes to name it."""
    for bottom, top in product(range(4), range(-1, 6)):
        yield _shape({0: bottom, None: top}), 0
    for power in range(4, 8):
        yield Template((Column(0, 0), Column(None, power)), 0, 0), 0
    for lag, bottom, top in product((1, 2), range(4), range(4)):
        yield _shape({0: bottom, lag: top}), lag - 1
    yield _shape({0: 0, 1: 0, 2: 0}), 0
    for factor, rest in product(range(2), range(3)):
        yield _shape({0: 0, 1: factor, None: rest}), _UNUSUAL if factor or rest else 1
    yield _shape({0: 0, 1: 0, 2: 0, None: 0}), _UNUSUAL
    yield _shape({0: 0, 1: 0, 2: 0, 3: 0}), _UNUSUAL


def shortest_rule(terms: list[Scalar]) -> Rule | None:
    """Return the shortest relation that gives all the terms, and has enough of them to spare."""
    rules = (
        Rule(relation, shape, bits + _length(relation, terms))
        for shape, bits in _shapes()
        if _leaves_enough(shape, bits, terms) and (relation := _fitted(terms, shape))
    )
    # Any rule saves bits on terms that grow fast, so a few spare ones must not carry a long rule.
    rules = (r for r in rules if r.bits <= _PER_SPARE * (len(terms) - r.shape.unknowns))
    return min(rules, key=lambda rule: (rule.bits, rule.shape.unknowns), default=None)


def _leaves_enough(shape: Template, bits: int, terms: list[Scalar]) -> bool:
    """A fifth of the terms must be spare, and two unless the shape is among the plainest."""
    # Zeros at the beginning satisfy any recurrence, and so confirm none.
    zeros = next((place for place, term in enumerate(terms) if term), len(terms))
    idle = max(zeros - shape.order, 0) if shape.order else 0
    return len(terms) - shape.unknowns - idle >= max(len(terms) / 5, 2 if bits else 1)


def _fitted(terms: list[Scalar], shape: Template) -> Relation | None:
    """Return the one relation of this shape, in coprime integers."""
    relations = exact_relations(RATIONALS, terms, 1, shape, range(shape.order, len(terms)))
    if len(relations) != 1:
        return None
    polys, rest = relations[0]
    if not ((lead := polys[0]) and polys[-1]):
        return None
    if not shape.order and lead.is_constant():
        unit = lead[0]
    else:
        unit = gcd([c for p in (*polys, rest) for c in p])
        unit *= lead.leading_coefficient().sign()
    return Relation([p / unit for p in polys], rest / unit)


def _length(relation: Relation, terms: list[Scalar]) -> float:
    lead, order = relation.coefficients[0], len(relation.coefficients) - 1
    written = [p for p in (*relation.coefficients, relation.rest) if p]
    if lead == 1:
        del written[0]
    # The author may have counted from 0 or from 1, and written the rule for the next term.
    k = lead.parent().gen()
    bits = min(sum(lengths.of_polynomial(p(k + shift)) for p in written) for shift in range(3))
    free = (t for place, t in enumerate(terms) if place < order or not lead(place + 1))
    return bits + sum(map(lengths.of_number, free))


def simplest(data: Data) -> list[Guess] | None:
    """Return guesses for the classes of a short list, from the rules that save the most bits."""
    size = len(data.values)
    if data.ground.field is not RATIONALS or not _LEAST_TERMS <= size <= _MOST_TERMS:
        return None
    ways = [(modulus, 0) for modulus in _MODULI] + [(1, 1)] * (size > _LEAST_TERMS)
    saving, rules = max((_weighed(data.values, *way) for way in ways), key=lambda pair: pair[0])
    if saving < _MARGIN + _BINARY * (set(data.values) <= {0, 1}):
        return None
    guesses = [
        ClassTerms(data, places).following(r.relation, r.shape) for places, r in rules.items()
    ]
    return [part for part in guesses if part] if all(guesses) else None


def _weighed(terms: list[Scalar], modulus: int, head: int) -> tuple[float, dict[range, Rule]]:
    """Return the bits that rules for the terms after ``head`` save, and the rule of each class."""
    rules, plain = {}, 0.0
    for residue in range(modulus):
        section = terms[head + residue :: modulus]
        rule = shortest_rule(section) if len(section) > 2 else None
        bits = lengths.of_terms(section)
        # A constant is as short as its list. Any other class must stand without the others' help.
        if rule is None or (len(set(section)) > 1 and bits - rule.bits < _CLASS_MARGIN):
            return 0, {}
        plain += bits
        shape = rule.shape._replace(head=head)
        rules[range(residue, len(terms), modulus)] = rule._replace(shape=shape)
    plain = min(plain, lengths.of_terms(terms) - sum(map(lengths.of_number, terms[:head])))
    cost = sum(rule.bits for rule in rules.values()) + _EXCEPTION * head + _SPLIT * (modulus - 1)
    return plain - cost, rules
