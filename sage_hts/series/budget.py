r"""
The limit on work: a short function can have an enormous differential equation or expansion.

Each step is charged by the size of its numbers, so the limit does not depend on the machine.

EXAMPLES::

    sage: from sage_hts.constants.constant import Constant
    sage: from sage_hts.series.budget import constant_cost
    sage: constant_cost(Constant.of(2^1000)) > constant_cost(Constant.of(2))
    True
"""

from collections.abc import Callable

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Key, Polynomial
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import AbstractField
from sage_hts.constants.linear import Vector

_QUADRATIC = 12  # past this size, a product with parameters is spent in FLINT or Singular


class Budget:
    """Counts the steps of one task, where an operation on small constants takes about ten."""

    def __init__(self, task: str) -> None:
        self._task, self._steps = task, 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        limits.check("work", self._steps, f"the number of steps to {self._task}")

    def rows(self, field: AbstractField) -> Callable[[Vector], None]:
        """Return a function that pays for each row of an elimination."""
        return lambda row: self.spend(
            sum(10 + 10 * polynomial_cost(field, p) for p in row.values())
        )


def _words(key: Key) -> int:
    if isinstance(key, tuple):
        return sum(map(_words, key))
    return 0 if isinstance(key, int) else 1 + int(key.height().nbits()) // 64


def constant_cost(c: Constant) -> int:
    """Estimate the steps of a product with this constant."""
    words = _words(c.ground.field.key(c.value))
    return 10 * words if c.ground.atoms else 8 + words


def polynomial_cost(field: AbstractField, poly: Polynomial) -> int:
    """Estimate the steps of a product with this polynomial. Those over QQ are the fastest."""
    degree = max(poly.degree(), 0)
    size = (degree + 1) * max(_words(field.key(poly[i])) for i in {0, degree // 2, degree})
    return int(size // 8 if field.ring is QQ else size * min(size, _QUADRATIC) // 4)
