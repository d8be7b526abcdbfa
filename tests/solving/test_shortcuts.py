"""Guesses and pruning make the search quicker, and lose no solution."""

from random import Random

import pytest
from sage.all import CC, QQ, binomial, prod
from test_completeness import BESSEL, assert_dimension, balanced, block, n, recurrence_of

from sage_hts import Recurrence, closed_form, holonomic_re, hts_solutions, mfold_hyper
from sage_hts.constants.field import RATIONALS, extension
from sage_hts.constants.modular import reductions
from sage_hts.solving import digits, search
from sage_hts.solving.candidates import SingularFactor, candidates
from sage_hts.solving.infinity import GrowthType
from sage_hts.solving.singularities import Singularity, singularities


def planted(systems, irreducible):
    size = sum(system.nrows() for system in systems)
    if irreducible:
        return recurrence_of([BESSEL, *systems], [1, 0, *range(1, size + 1)]), size
    return recurrence_of(systems, [n - 3, *range(1, size)]), size


def random_terms(source, count):
    def line():
        return n + QQ((source.randint(-5, 8), source.choice([1, 1, 2])))

    return [block(1, n, lambda _, c=c: c * line() * line() / line()) for c in range(1, count + 1)]


@pytest.mark.parametrize("seed", range(6))
def test_the_guess_of_the_local_data_is_usually_right(seed):
    coefficients, _ = planted(random_terms(Random(seed), 3), False)
    operator = Recurrence(coefficients)._operator.essential
    assert singularities(operator, guess=True) == singularities(operator)


@pytest.mark.parametrize("prime", [2, 3, 5, 7, 11, 13])
def test_an_unlucky_prime_loses_nothing(prime, monkeypatch):
    monkeypatch.setattr(digits, "_PRIME", prime)
    assert_dimension(*planted(random_terms(Random(prime), 2), prime % 4 == 3))


def test_a_long_factor_that_only_looks_apparent():
    poly = n**5 - n - 1
    systems = [block(1, n, lambda _: poly), block(1, n, lambda _: 1 / poly(n - 2))]
    coefficients = recurrence_of(systems, [1, 1])
    assert_dimension(coefficients, 2)
    # The left factor takes away a root of the leading coefficient, one step from the right one's.
    right = [-poly(n + 1), 1]
    coefficients = [right[0], right[1] + poly * right[0](n + 1), poly]
    operator = Recurrence(coefficients)._operator
    assert singularities(operator, guess=True) != singularities(operator)
    assert_dimension(coefficients, 1)


@pytest.mark.parametrize("poly", [n**5 + n + 3, (n**2 + 1) ** 3])
def test_a_factor_left_out_among_true_singularities(poly):
    # The left factor of a product, with S - 1 on the right.
    lower, leading = poly(n + 1) * poly(n - 1), poly * poly(n + 3)
    assert_dimension([-lower, lower - leading, leading], 1)


@pytest.mark.parametrize("point", [2, 101])
def test_a_value_of_the_parameter_at_which_a_whole_equation_vanishes(point):
    steps = {5: "n + {}", 2: "2*n + 3*{}", 0: "5*n - {}"}
    parts = (f"({c})*(a(n + {i + 1}) - 2*a(n + {i}))" for i, c in steps.items())
    text = " + ".join(part.format(f"(b - {point})") for part in parts)
    (solution,) = hts_solutions(Recurrence(f"{text} = 0"))
    assert solution[21] == 2 * solution[20] != 0


@pytest.mark.parametrize("size", [10, 60, 300])
def test_solutions_too_long_for_the_primes(size):
    factor = n**2 + (10**size + 1) * n + 3
    systems = [block(1, n, lambda _: n + 1), block(1, n, lambda _: 2)]
    assert_dimension(recurrence_of(systems, [factor, 1]), 2)


CONJUGATES = {
    "three conjugates": [(1, n**3 - 2, balanced)],
    "two conjugates of period 2": [(2, n**2 + 1, balanced)],
    "a conjugate that is a rotation": [(2, n**2 + 1, lambda t: (n + t) * (n + 1 - t))],
    "beside a rational place": [(2, n**2 - 2, lambda t: (n + t) / (n - t + 1) * (2 * n + 1))],
    "only on some roots": [(1, n**2 - 2, lambda t: (n**2 + t) / (n**2 - t))],
}


@pytest.mark.parametrize("kind", CONJUGATES)
def test_conjugate_types_are_not_pruned(kind):
    assert_dimension(*planted([block(*data) for data in CONJUGATES[kind]], False))


@pytest.mark.parametrize("seed", range(3))
def test_true_singularities_of_high_degree(seed):
    source = Random(seed)
    top, bottom = (n**13 + sum(source.randint(1, 10**9) * n**i for i in range(12)) for _ in "ab")
    step = [-top, bottom]
    # (S^2 + n*S + 1) composed with a first-order factor, which has the one solution.
    left = [step[0], step[1] + n * step[0](n + 1), n * step[1](n + 1) + step[0](n + 2)]
    assert_dimension([*left, step[1](n + 2)], 1)


def test_a_parameter_beside_a_factor_without_solutions():
    recurrence = holonomic_re("(n + x)^3*x^n + n^2*subfactorial(n)")
    assert len(hts_solutions(recurrence)) == 2


def test_residues_respect_products():
    field = extension(RATIONALS, RATIONALS.n**3 - RATIONALS.n - 1)
    reduction, source = next(reductions(field)), Random(0)
    factors = [field.element([QQ((source.randint(-9, 9), 7)) for _ in "abc"]) for _ in range(5)]
    assert (
        reduction.residue(prod(factors)) == prod(map(reduction.residue, factors)) % reduction.prime
    )


@pytest.mark.parametrize("gap", [0, 2, 5])
def test_a_long_true_singularity_at_both_ends(gap):
    source = Random(gap)
    p, q = (sum(source.randint(1, 10**40) * n**i for i in range(18)) for _ in "pq")
    # (p(n + gap)*S^2 + q*S + 1) composed with S - p, which has the one solution.
    far = p(n + gap)
    assert_dimension([-p, 1 - q * p(n + 1), q - far * p(n + 2), far], 1)


@pytest.mark.parametrize("lag", [2, 7, 20])
def test_poles_that_begin_long_after_their_equation(lag):
    # A left multiple of the recurrence of 1/(n + 1/3)!, whose order is lag + 1.
    step = n + QQ(4) / 3
    coefficients = [-n - 5, (n + 5) * step, *[0 * n] * (lag - 2), -(n**0), step(n + lag)]
    (solution,) = hts_solutions(Recurrence(coefficients))
    assert solution[30] == solution[31] * step(30) != 0


def test_single_roots_of_a_cubic():
    terms = mfold_hyper([-(n + 1) * (n + 2) * (n + 3) * 2, 0, 0, 1], 1, extensions=True)[1]
    ratios = {CC(s[5] / s[4] / 5) for s in terms}
    assert len(ratios) == 3
    assert all(abs(ratio**3 - 2) < 1e-9 for ratio in ratios)


def test_some_solutions_lead_to_all_nested_sums(monkeypatch):
    monkeypatch.setattr(search, "_HIGH_DEGREE", 0)
    found = closed_form("binomial(n, floor(n/2)) + sum(2^k/k, k, 1, n)")
    for m in range(12):
        assert found(m) == binomial(m, m // 2) + sum(QQ(2) ** k / k for k in range(1, m + 1))


def test_conjugate_types_that_cannot_fit_are_not_tried():
    field = extension(RATIONALS, RATIONALS.n**2 + 1)
    singularity = Singularity(RATIONALS.n**2 + 1, 0, 2, (-1, 0, 0, 0, 0, 1), {})
    places = [SingularFactor(field.n + field.generator * s, singularity, 1) for s in (1, -1)]
    growth = GrowthType(QQ(0), field, field.one, field.zero, 6)
    # Patterns that differ by more than a rotation need two times three dimensions.
    roomy, tight = ([*candidates(growth, places, 3, room)] for room in (6, 5))
    assert 0 < len(tight) < len(roomy)
