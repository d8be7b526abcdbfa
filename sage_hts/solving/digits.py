r"""
Expansions at a singularity, to a given number of digits.

The exact expansion of a polynomial at the roots of an irreducible one is in the powers of that. At
a rational root, the value at ``root + p`` has the same order in the prime p, unless p divides the
first digit; and then a whole expansion is one integer.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS
    sage: from sage_hts.solving.digits import AtPrime, AtRoot
    sage: n = RATIONALS.n
    sage: kinds = AtRoot(RATIONALS, n + 1), AtPrime(n + 1)
    sage: [digits.order(digits.expansion(n*(n - 2)^2, 3r, 5r), 5r) for digits in kinds]
    [2, 2]
"""

from collections.abc import Callable

from sage.all import ZZ

from sage_hts.aliases import Polynomial, SageElement
from sage_hts.constants.field import RATIONALS, AbstractField, multiplicity
from sage_hts.constants.parents import inverse_modulo
from sage_hts.constants.towers import identity

Expansion = SageElement  # a polynomial, or an integer
_PRIME = 2**30 - 35


class Digits:
    """Arithmetic in the powers of ``base``."""

    def __init__(self, base: Expansion) -> None:
        self.base, self.zero, self._powers = base, base - base, [base**0]

    def power(self, k: int) -> Expansion:
        while len(self._powers) <= k:
            self._powers.append(self._powers[-1] * self.base)
        return self._powers[k]

    def cut(self, k: int) -> Callable[[Expansion], Expansion]:
        """Return the function that keeps k digits."""
        modulus = self.power(k)
        return lambda c: c % modulus

    def lowered(self, c: Expansion, k: int) -> Expansion:
        """Drop k digits that are 0."""
        return c // self.power(k)

    def expansion(self, poly: Polynomial, t: int, k: int) -> Expansion:
        """Return k digits of a polynomial at ``root + t``."""
        raise NotImplementedError

    def order(self, c: Expansion, most: int) -> int:
        """Return how many of the first ``most`` digits are 0 before one is not."""
        raise NotImplementedError

    def inverse(self, unit: Expansion, k: int) -> Expansion:
        return inverse_modulo(unit, self.power(k))


class AtRoot(Digits):
    """Exact expansions. A rational root is moved to 0, where no division is needed."""

    def __init__(self, field: AbstractField, poly: Polynomial) -> None:
        self._field = field
        self._root = field.rational(-poly[0]) if poly.degree() == 1 else None
        super().__init__(poly if self._root is None else field.n)

    def cut(self, k: int) -> Callable[[Expansion], Expansion]:
        return super().cut(k) if self._root is None else lambda c: c.truncate(k)

    def expansion(self, poly: Polynomial, t: int, k: int) -> Expansion:
        return self.cut(k)(self._field.linear(poly, 1, t + (self._root or 0)))

    def order(self, c: Expansion, most: int) -> int:
        if self._root is None:
            return multiplicity(self.base, c, most)
        return min(int(c.valuation()), most) if c else most


class Uncut(Digits):
    """Whole rational functions over QQ. Their remainders by a long polynomial are far longer."""

    def cut(self, k: int) -> Callable[[Expansion], Expansion]:
        return identity

    def lowered(self, c: Expansion, k: int) -> Expansion:
        return c / self.power(k)

    def expansion(self, poly: Polynomial, t: int, k: int) -> Expansion:
        return RATIONALS.linear(poly, 1, t)

    def order(self, c: Expansion, most: int) -> int:
        return int(c.numerator().gcd(self.power(most)).degree() // self.base.degree())

    def inverse(self, unit: Expansion, k: int) -> Expansion:
        return ~unit


class AtPrime(Digits):
    """Values at a rational root plus a prime, which must not divide their denominators."""

    def __init__(self, line: Polynomial) -> None:
        super().__init__(ZZ(_PRIME))
        self._point = _PRIME - line[0]

    def expansion(self, poly: Polynomial, t: int, k: int) -> Expansion:
        return poly(self._point + t) % self.power(k)

    def order(self, c: Expansion, most: int) -> int:
        return int(min(c.valuation(self.base), most))

    def inverse(self, unit: Expansion, k: int) -> Expansion:
        return unit.inverse_mod(self.power(k))
