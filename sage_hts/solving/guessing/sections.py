r"""
A formula for the terms on one residue class.

The smallest relation that predicts the spare terms is solved, with the terms as initial values.

EXAMPLES::

    sage: from sage_hts.constants.constant import Constant
    sage: from sage_hts.solving.guessing import guess
    sage: guess([Constant.of(3^n if n % 2 else n) for n in range(24)], 0).sequence().value(100)
    100
"""

import logging
from itertools import islice
from typing import NamedTuple

from sage_hts.aliases import Residue, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField
from sage_hts.holonomic.operator import Operator, compose
from sage_hts.holonomic.tail import Tail
from sage_hts.holonomic.terms import Terms
from sage_hts.solving.fitting import NotHypergeometric, fit
from sage_hts.solving.guessing.evidence import Evidence, RuleClaim
from sage_hts.solving.guessing.relations import Images, Relation, Template, exact_relations
from sage_hts.solving.holonomic import Holonomic
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class
from sage_hts.terms.sequence import Sequence

log = logging.getLogger(__name__)

_TRIES = 4  # relations solved for one class; the later ones are mostly multiples of the first
# Exact elimination swells with parameters: the most columns of terms, with one and with several.
_WIDTHS = (15, 9)


class Data(NamedTuple):
    """The given terms from the index ``start`` on, and their images in a prime field."""

    ground: GroundField
    start: int
    values: list[Scalar]
    images: list[Residue]
    needs_formula: bool = True  # otherwise a recurrence will do


class Guess(NamedTuple):
    """A sequence in n, with or without a formula, that is zero outside the class of the claim."""

    sequence: Holonomic
    claim: RuleClaim


class Unsolvable(Exception):
    """From k = ``first`` on, the terms of a class follow an operator that gives them no formula."""

    def __init__(self, operator: Operator, first: int, where: Class) -> None:
        super().__init__()
        self.operator, self.first, self.where = operator, first, where


class ClassTerms:
    """The terms ``u(k) = a(modulus*k + residue)``, for k from ``first`` on."""

    def __init__(self, data: Data, places: range) -> None:
        self._data, self._places = data, places
        self._first, residue = divmod(data.start + places.start, places.step)
        self._where = places.step, residue
        self._terms, self._images = (
            x[places.start :: places.step] for x in (data.values, data.images)
        )
        self._evidence = Evidence(self._images)

    def guess(self, most: int) -> Guess | None:
        """
        Return a confirmed formula that comes from at most ``most`` unknowns, if there is one.

        ``Unsolvable`` means that a confirmed recurrence rules out any formula.
        """
        # A long list is searched at its beginning only; the rest serves to confirm.
        window = min(200, max(12, 600 // self._places.step))
        images, field = Images(self._images[:window]), self._data.ground.field
        shapes = (
            s for s in images.shapes(most) if self._affordable(s) and self._would_stand(s, s.head)
        )
        for shape in islice(shapes, _TRIES):
            if rows := images.fixing_rows(shape):
                for relation in exact_relations(field, self._terms, self._first, shape, rows)[:1]:
                    if confirmed := self._confirmed(relation, shape):
                        return confirmed
        return None

    def following(self, relation: Relation, shape: Template) -> Guess | None:
        """Return the formula of a relation for the terms after the head, numbered from 1."""
        k = relation.rest.parent().gen() + 1 - self._first - shape.head
        relation = Relation([p(k) for p in relation.coefficients], relation.rest(k))
        solution = self._solved(relation, shape, shape.head)
        return solution if solution and solution.claim.head <= shape.head else None

    def _affordable(self, shape: Template) -> bool:
        atoms = len(self._data.ground.atoms)
        width = sum(column.lag is not None for column in shape.columns)
        return not atoms or width <= _WIDTHS[atoms > 1]

    def _would_stand(self, shape: Template, head: int) -> bool:
        return self._evidence.confirms_class(RuleClaim(self._places, head, shape.unknowns, ()))

    def _confirmed(self, relation: Relation, shape: Template) -> Guess | None:
        head = self._head_of_relation(relation)
        if not any(relation.coefficients) or not self._would_stand(shape, head):
            return None
        log.info("guessing modulo %d: a relation of order %d", self._places.step, shape.order)
        solution = self._solved(relation, shape, head)
        return solution if solution and self._evidence.confirms_class(solution.claim) else None

    def _compared(self, formula: Formula, shape: Template) -> Guess | None:
        """Return the formula with what it can claim, unless it has a pole after the terms."""
        if any(k >= self._first + len(self._terms) for k in formula.poles()):
            return None
        pairs = zip(self._terms, formula.values(self._first))
        agrees = [value is not None and value == term for term, value in pairs]
        head = max((i for i, same in enumerate(agrees, 1) if not same), default=0)
        claim = RuleClaim(
            self._places, head, shape.unknowns, tuple(i for i in range(head) if agrees[i])
        )
        spread = formula.spread(*self._where)
        return Guess(Holonomic.of(Sequence.of(spread)), claim)

    def _head_of_relation(self, relation: Relation) -> int:
        """Return the number of first terms that must be left out for the relation to hold."""
        order, scalar = len(relation.coefficients) - 1, self._data.ground.field.scalar
        present = [(lag, p) for lag, p in enumerate(relation.coefficients) if p]
        for row in reversed(range(order, len(self._terms))):
            k = scalar(self._first + row)
            if sum((p(k) * self._terms[row - lag] for lag, p in present), relation.rest(k)):
                return row + 1 - order
        return 0

    def _solved(self, relation: Relation, shape: Template, head: int) -> Guess | None:
        ground, first = self._data.ground, self._first
        if not shape.order:
            return self._compared(
                Formula.rational(ground, -relation.rest, relation.coefficients[0]), shape
            )
        operator = Operator(ground, relation.coefficients[::-1]).shifted(shape.order)
        if relation.rest:
            rest = Formula.rational(ground, relation.rest).section(1, shape.order)
            outer = Operator.annihilating if operator.degree() else Operator.quickly_annihilating
            operator = compose(outer(rest), [operator], 0)
        # Polynomial coefficients can vanish at any stray terms, and then say nothing about them.
        regular = max(head, operator.regular_from() - first)
        if regular + operator.order > len(self._terms):
            return None

        def term(k: int) -> Constant:
            return Constant(ground, self._terms[k - first])

        try:
            return self._compared(fit(operator, first + head, term)[0], shape)
        except NotHypergeometric:
            if not self._would_stand(shape, regular):
                return None
        if self._data.needs_formula:
            raise Unsolvable(operator, first + head, self._where)
        tail, terms = Tail.annihilated(operator, first + head), Terms(operator, first + head, term)
        sequence = Holonomic(tail, terms, first).spread(*self._where)
        return Guess(sequence, RuleClaim(self._places, regular, shape.unknowns, ()))
