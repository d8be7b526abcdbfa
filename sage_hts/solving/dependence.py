r"""
Linear relations between formulas, with constant coefficients.

EXAMPLES::

    sage: from sage_hts.solving.dependence import relations
    sage: from sage_hts.terms.formula import Formula
    sage: f = Formula.factorial()
    sage: relations([f, Formula.index(), f + f], f.ground)
    [[-2, 0, 1]]
"""

from sage_hts.aliases import Key, Polynomial, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField, join
from sage_hts.constants.linear import independent_columns, nullspace, over_common_denominator
from sage_hts.terms.formula import Formula
from sage_hts.terms.linear import coordinates


def relations(formulas: list[Formula], ground: GroundField) -> list[list[Constant]]:
    """Return a basis of the constant combinations of the formulas that are zero."""
    ground = join(ground, *(f.ground for f in formulas))
    field, vectors = ground.field, enumerate(coordinates(f.to(ground)) for f in formulas)
    entries = (((i, place), p, below) for i, (row, below) in vectors for place, p in row.items())
    rows: dict[Key, list[Scalar]] = {}
    numerators: dict[Key, Polynomial] = over_common_denominator(field, entries)[0]
    for (column, place), poly in numerators.items():
        for degree, c in enumerate(poly):
            rows.setdefault((place, degree), [field.zero] * len(formulas))[column] = c
    basis = nullspace(field, [*rows.values()], len(formulas))
    return [[Constant(ground, c) for c in vector] for vector in basis]


def independent(formulas: list[Formula], ground: GroundField) -> list[int]:
    """Return the positions of the formulas that the earlier ones do not span."""
    return independent_columns(relations(formulas, ground), len(formulas))
