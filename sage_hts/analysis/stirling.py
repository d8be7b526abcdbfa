r"""
Stirling's series for one conjugate of a block, with its exact constant and a bound on the rest.

At `k = (n - j)/m` a kernel is `H = c^k \prod (\Gamma(k + a)/\Gamma(a))^e`. Let `D = \sum e` and
`\alpha = a - j/m`. Then

.. MATH::

    H = C \, (c/m^D)^k \, (n/\mathrm{e})^{Dn/m} \, n^{\sum e(\alpha - 1/2)} \,
        (1 + s_1/n + \dots + s_{K-1}/n^{K-1} + \varepsilon),

where `C = (2\pi)^{D/2} m^{-\sum e(a - 1/2)} / \prod \Gamma(a)^e`. The `s_i` are symmetric in the
`\alpha`, so they lie in the field of the kernel. :meth:`Branch.radius` bounds `\varepsilon`.

EXAMPLES::

    sage: from sage_hts.analysis.stirling import branches
    sage: from sage_hts.terms.formula import Formula
    sage: formula = Formula.factorial()
    sage: (branch,) = branches(formula.ground, *formula.blocks)
    sage: branch.constant, branch.exponent.rational, branch.series(3)
    (sqrt(2)*sqrt(pi), 1/2, [1, 1/12, 1/288])
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from math import comb
from operator import mul

from sage.all import QQ, ZZ, ComplexBallField, RealBallField, bernoulli, prime_divisors, prod

from sage_hts.aliases import Ball, Rational, Scalar
from sage_hts.analysis.places import (
    BITS,
    ComplexPlace,
    Number,
    exact_root,
    places,
    refuse_parameters,
)
from sage_hts.constants import elementary, special
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.field import power_sums
from sage_hts.constants.ground import GroundField
from sage_hts.constants.numbers import Approximation
from sage_hts.syntax import tree
from sage_hts.terms.normal_form import Block

_HALF = QQ((1, 2))
REMAINDER = 11  # above 4e; see Branch.radius


def exponential_series(
    exponent: list[Scalar], rational: Callable[[Rational], Scalar]
) -> list[Scalar]:
    """Return as many coefficients of the exponential of a series without its constant term."""
    slopes, series = [c * rational(j) for j, c in enumerate(exponent) if j], [rational(1)]
    for k in range(1, len(exponent)):
        series.append(sum(map(mul, slopes, reversed(series)), rational(0)) * rational(QQ((1, k))))
    return series


def slope(block: Block) -> Rational:
    """Return the d for which the block grows like n!^d, up to an exponential."""
    return QQ((block.kernel.top.degree() - block.kernel.bottom.degree(), block.modulus))


@remembered
def branches(ground: GroundField, block: Block) -> list[Branch]:
    """Return the conjugates of a block."""
    field = block.kernel.field
    data = [c for a in block.kernel.data() for c in field.coordinates(a)]
    refuse_parameters(ground, [*data, *field.modulus], "the growth")
    return [Branch(block, place) for place in places(ground, field)]


class Branch:
    """The kernel of a block at one place. It is about ``base^k*(n/e)^(slope*n)*n^exponent``."""

    def __init__(self, block: Block, place: ComplexPlace) -> None:
        self.block, self.place, self.slope = block, place, slope(block)
        kernel, field = block.kernel, place.field
        # The D of the formula: how many more Gamma functions are above than below.
        self._excess = count = kernel.top.degree() - kernel.bottom.degree()
        self.base = Number(place, kernel.constant * field.scalar(QQ(block.modulus) ** -count))
        self.exponent = Number(place, self._bernoulli_sums(1)[1])

    def steps(self, n: int) -> int:
        """Return the index of the kernel at an n of its class."""
        return (n - self.block.residue) // self.block.modulus

    def _bernoulli_sums(self, last: int) -> list[Scalar]:
        """Return the sums of e*B_i(alpha), for the Bernoulli polynomials up to ``last``."""
        (modulus, residue, kernel), field = self.block, self.place.field
        above, below = (
            power_sums(field, field.linear(p, -1, QQ((-residue, modulus))).monic(), last)
            for p in (kernel.top, kernel.bottom)
        )
        return [
            sum(
                (above[p] - below[p]) * field.scalar(comb(i, p) * bernoulli(i - p))
                for p in range(i + 1)
            )
            for i in range(last + 1)
        ]

    def series(self, count: int) -> list[Scalar]:
        """Return the first coefficients of the series in 1/n."""
        field, modulus = self.place.field, self.block.modulus
        if self.block.kernel.is_geometric:
            return [field.one] + [field.zero] * (count - 1)
        sums = self._bernoulli_sums(count)
        logs = (
            -sums[i + 1] * field.scalar(QQ(((-modulus) ** i, i * i + i))) for i in range(1, count)
        )
        return exponential_series([field.zero, *logs], field.scalar)

    @cached_property
    def _roots(self) -> list[tuple[Approximation, int]]:
        """The numbers -a, with their exponents e."""
        return [(z, e) for p, e in self.block.kernel.factors for z in self.place.roots(p)]

    def radius(self, count: int) -> int:
        r"""
        Return `r` such that `|\varepsilon| \leq 11 (r/n)^K` for `n \geq 2r`, after `K` terms.

        Put `z = n/m` and `b_i = |B_{2i}|/(2i(2i - 1))`, and take `2J - 1 \geq K`. In Stirling's
        series for `\log\Gamma(z + \alpha)`, the rest after `J - 1` terms is at most
        `2^J b_J (2/z)^{2J - 1}` if `z \geq 2|\alpha|`. What is kept, less the main part, is
        analytic for `|z| \geq R \geq 2|\alpha|`, and there it is at most

        .. MATH:: |\alpha| (|\alpha| + |2\alpha - 1|)/R + \sum_{i < J} b_i (2/R)^{2i - 1}.

        Choose `R` so that both bounds at `R`, times `|e|`, add up to at most 1 over all factors.
        For `z \geq 2R`, Cauchy's estimate bounds the tail of the exponential by
        `2\mathrm{e} (R/z)^K`, and the rests change it by no more than that. So `r = mR`.
        """
        if self.block.kernel.is_geometric:
            return 0
        shift, last = QQ((self.block.residue, self.block.modulus)), count // 2 + 1
        alphas = [(-z(BITS) - shift, abs(e)) for z, e in self._roots]
        near: Ball = sum(e * abs(a) * (abs(a) + abs(2 * a - 1)) for a, e in alphas)
        weights = [abs(bernoulli(2 * i)) / (2 * i * (2 * i - 1)) for i in range(1, last + 1)]
        weights[-1] *= 2**last
        factors = sum(e for _, e in alphas)
        size = max(int((2 * abs(a)).upper().ceil()) for a, _ in alphas) + 1
        while True:
            far = sum(b * QQ((2, size)) ** (2 * i + 1) for i, b in enumerate(weights))
            if near.upper().exact_rational() / size + factors * far <= 1:
                return self.block.modulus * size
            size += size // 4 + 1

    def early(self, low: int, high: int, bits: int) -> Ball:
        r"""
        Enclose the series with its `\varepsilon` on a range of positive n, however early.

        Its logarithm is `\sum e S`, where `S` is `\log\Gamma(z + \alpha)` less its main part.
        The mean value theorem bounds it, with `S' = \psi(z + \alpha) - \log z - (\alpha - 1/2)/z`.
        """
        balls, (modulus, residue, _) = ComplexBallField(bits), self.block
        z = balls(QQ((low + high, 2 * modulus)))
        reach = balls(RealBallField(bits)(0).add_error(QQ((high - low, 2 * modulus))))
        total, span = balls.zero(), z + reach
        for root, e in self._roots:
            alpha = -root(bits) - QQ((residue, modulus))
            main = (z + alpha - _HALF) * z.log() - z + (2 * balls.pi()).log() / 2
            change = (span + alpha).psi() - span.log() - (alpha - _HALF) / span
            total += e * ((z + alpha).log_gamma() - main + change * reach)
        return total.exp()

    def value(self, n: int, bits: int) -> Ball:
        """Enclose the kernel at an n of its class."""
        k = ZZ(self.steps(n))
        power = (self.base.ball(bits) * QQ(self.block.modulus) ** self._excess) ** k
        return prod(
            (((k - z(bits)).gamma() * (-z(bits)).rgamma()) ** e for z, e in self._roots), power
        )

    @cached_property
    def _modulus_power(self) -> Number:
        """The exponent of 1/m in the constant."""
        return self.exponent + self.slope * self.block.residue

    def constant_ball(self, bits: int) -> Ball:
        balls = ComplexBallField(bits)
        front = (2 * balls.pi()).sqrt() ** self._excess
        front *= (-self._modulus_power.ball(bits) * balls(self.block.modulus).log()).exp()
        return prod(((-z(bits)).rgamma() ** e for z, e in self._roots), front)

    @cached_property
    def constant(self) -> Constant:
        return self.exact_constant(reduced=True)

    def exact_constant(self, reduced: bool) -> Constant:
        """Return C. Unless it is ``reduced``, it serves only for printing, and cannot cancel."""
        # Powers are collected first: most of the radicals cancel.
        powers: Counter[int] = Counter({2: self._excess * _HALF})
        rationals: Counter[Rational] = Counter({_HALF: self._excess})
        named = [atom.base.args[0] for atom in self.place.ground.atoms if atom.base.op == "gamma"]
        others, result = [], ONE
        for poly, e in self.block.kernel.factors:
            coefficients = [self.place.constant(c) for c in poly]
            for z in self.place.roots(poly):
                a = -exact_root(coefficients, z)
                # Against a Gamma value of the field, this one may have to cancel.
                if named and (a - a.offset().floor()).shrunk().tree() in named:
                    result *= special.gamma(a) ** -e
                elif a.rational() is not None:
                    rationals[a.rational()] -= e
                elif poly.degree() <= 2:
                    others.append((a, -e))
                else:
                    result *= Constant.atom(tree.call("gamma", a.shrunk().tree()), -e)
        if self._modulus_power.rational is None:
            result /= elementary.power(
                Constant.of(self.block.modulus), self._modulus_power.constant
            )
        else:
            for prime, times in ZZ(self.block.modulus).factor():
                powers[int(prime)] -= times * self._modulus_power.rational
        _multiply_out(rationals, powers)
        # Reducing them can take number fields of high degree.
        for x, e in rationals.items():
            if e and (reduced or x.denominator() <= 2 or named):
                result *= special.gamma(Constant.of(x)) ** e
            elif e:
                result *= Constant.atom(tree.call("gamma", x), e)
        for prime, exponent in powers.items():
            part = 0 if reduced or 2 * exponent in ZZ else exponent - QQ(exponent).floor()
            result *= elementary.power(Constant.of(prime), Constant.of(exponent - part))
            result *= Constant.atom(tree.number(prime), part) if part else ONE
        return (result * _reflected(others)).shrunk()


def _multiply_out(gammas: Counter[Rational], powers: Counter[int]) -> None:
    """Lower the denominators in a product of Gamma values on (0, 1], by Gauss's formula."""
    done: set[Rational] = set()
    while left := [x for x, e in gammas.items() if e and x not in done and x.denominator() > 2]:
        x = max(left, key=lambda y: y.denominator())
        done.add(x)
        for prime in map(int, prime_divisors(x.denominator())):
            whole = prime * x - (prime * x).ceil() + 1
            coset = [(whole + i) / prime for i in range(prime)]
            times = [gammas[y] for y in coset if y.denominator() == x.denominator()]
            if min(times) * max(times) > 0 and (len(times) > 1 or x.denominator() > 10):
                e = min(times, key=abs)
                gammas.subtract(dict.fromkeys(coset, e))
                gammas[whole] += e
                gammas[_HALF] += e * (prime - 1)
                powers[2] += e * (prime - 1) * _HALF
                powers[prime] += e * (_HALF - whole)


def _reflected(gammas: list[tuple[Constant, int]]) -> Constant:
    """Return a product of Gamma values, with pairs joined by the reflection formula."""
    result, left = ONE, gammas[:]
    while left:
        a, e = left.pop(0)
        for i, (b, f) in enumerate(left):
            if e == f and (total := (a + b).integer()) is not None:
                pair = elementary.pi() / elementary.sin(elementary.pi() * a)
                result *= (pair * special.rising(ONE - a, total - 1)).shrunk() ** e
                del left[i]
                break
        else:
            result *= special.gamma(a) ** e
    return result
