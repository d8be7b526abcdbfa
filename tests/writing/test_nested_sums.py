"""Closed forms with sums: right at every index, reduced, and refused only where there is none."""

import pickle
from random import Random

import pytest
from planted_products import R, composed, generic_values, n, planted
from sage.all import QQ, binomial, var
from truth import close, printed_term, text_value, unrolled

from sage_hts import (
    NoClosedFormError,
    NotHypergeometricTypeError,
    Recurrence,
    closed_form,
    holonomic_re,
    hts,
    hts_solutions,
    interlace,
    re_to_hts,
    sequence,
)


def spelled(text):
    return text.replace("H(", "harmonic_number(")


def assert_terms(found, values, start=0):
    for k, wanted in enumerate(values, start):
        assert close(printed_term(str(found), k), wanted), f"{found} is not {wanted} at {k}"


REDUCED = {
    "sum(k*H(k), k, 1, n)": "n*(n + 1)*H(n)/2 - n*(n - 1)/4",
    "sum(H(k)^2, k, 1, n)": "(n + 1)*H(n)^2 - (2*n + 1)*H(n) + 2*n",
    "sum(H(k)/k, k, 1, n)": "(H(n)^2 + H(n, 2))/2",
    "sum(H(k)^2/k, k, 1, n)": "H(n)^3/3 + sum(H(k)/k^2, k, 1, n) - H(n, 3)/3",
    "sum(2^k*H(k), k, 1, n)": "2^(n + 1)*H(n) - sum(2^k/k, k, 1, n)",
    "sum((-1)^k*H(k), k, 1, n)": "(-1)^n*H(n)/2 + sum((-1)^k/k, k, 1, n)/2",
    "sum((-1)^k/k, k, 1, 2*n)": "H(n) - H(2*n)",
    "sum(binomial(n, k)/k, k, 1, n)": "sum(2^k/k, k, 1, n) - H(n)",
    "sum(k^2*factorial(k), k, 0, n)": "n*factorial(n + 1) - sum(factorial(k), k, 1, n)",
    "sum(H(k)*fibonacci(k), k, 1, n)": "fibonacci(n + 2)*H(n) - sum(fibonacci(k + 1)/k, k, 1, n)",
    "sum(cos(k*pi/2)/factorial(k), k, 0, n)": "sum((-1)^k/factorial(2*k), k, 0, floor(n/2))",
}
# These are already what a person would write.
KEPT = [
    "H(n)^3",
    "H(n)*H(2*n)",
    "H(3*n)",
    "H(n + 500)",
    "H(floor((n + 1)/3), 2)",
    "factorial(n)*H(n + 5)",
    "binomial(2*n, n)*(2*H(n) - H(2*n))",
    "H(n)*sum(H(k)/k^2, k, 1, n)",
    "sum(H(2*k)/k, k, 1, n)",
    "sum(catalan(k)*H(k), k, 0, n)",
    "sum(catalan(2*k), k, 0, floor(n/2))",
    "sum(catalan(n - 3*k), k, 0, floor(n/3))",
    "sum(1/factorial(k), k, 0, n)^2",
    "sum(1/(k^2 + 1), k, 0, n)",
    "sum(1/(9*k^2 + 3*k + 1), k, 0, floor(n/3))",
    "sum(1/(k + x), k, 0, n)",
    "sum(1/((3*k + 1)*(3*k + 2)), k, 0, n)",
    "sum(x^k/k, k, 1, n)",
    "sum(I^k/k, k, 1, n)",
    "sum(sin(k)/k, k, 1, n)",
    "sum(2^k*sum(3^j*sum(5^i/i, i, 1, j)/j, j, 1, k)/k, k, 1, n)",
]


@pytest.mark.parametrize("given, wanted", [*REDUCED.items(), *zip(KEPT, KEPT)])
def test_sums_are_reduced(given, wanted):
    found = closed_form(spelled(given))
    assert str(found) == spelled(wanted)
    assert_terms(found, [text_value(spelled(given), n=k) for k in range(8)])


def test_a_definite_harmonic_sum_from_its_recurrence():
    values = [
        sum(binomial(m, k) ** 2 / QQ(j) for k in range(m + 1) for j in range(1, k + 1))
        for m in range(9)
    ]
    recurrence = holonomic_re("binomial(2*n, n)*(2*H(n) - H(2*n))")
    found = closed_form(recurrence, values)
    assert str(found) == spelled("binomial(2*n, n)*(2*H(n) - H(2*n))")


def test_the_formula_does_not_depend_on_the_recurrence():
    least = [-(n + 1), -(n + 1), 1]
    larger = composed([n + 3, 2 * n + 1, 1], least)
    assert str(closed_form(larger, unrolled(least, [1, 0], 4))) == str(closed_form(least, [1, 0]))


def test_parameters_of_the_values_stay_outside_the_sums():
    coefficients = composed([-(n + 1), n + 3], composed([-2, 1], [-(n + 1), 1]))
    values = [*var("x y"), 1]
    found = closed_form(coefficients, values)
    assert_terms(found, unrolled(coefficients, values, 9))
    assert not any(name in part for part in summands(str(found)) for name in "xy")


@pytest.mark.parametrize("base", ["x", "sqrt(2)"])
def test_poles_are_moved_in_a_tower_of_fields(base):
    values = [0, 1]
    for k in range(2, 8):
        values.append(values[-1] + values[-2] + text_value(base) ** k / (k * (k + 2)))
    found = closed_form(f"a(n) = a(n-1) + a(n-2) + {base}^n/(n*(n + 2))", [0, 1])
    assert_terms(found, values)


def summands(text):
    parts = text.split("sum(")[1:]
    assert parts
    return [part.split(", k, ")[0] for part in parts]


def test_terms_before_a_far_singularity_are_listed():
    values = [QQ(1)]
    for k in range(1, 70):
        values.append((k - 60) * values[-1] + 1)
    found = closed_form("a(n) = (n - 60)*a(n-1) + 1", [1])
    assert str(found).startswith("factorial(n - 60)*sum(1/factorial(k), k, 0, n - 60) for n >= 60")
    assert_terms(found, values)


def test_a_convolution_over_roots_reads_back():
    coefficients = composed([-(4 * n + 2), n + 1], [-1, -1, 0, 1])
    values = unrolled(coefficients, [0, 0, 0, 1], 12)
    found = closed_form(coefficients, values[:4])
    assert str(found).count("sum(") - str(found).count("root_sum(") == 1
    assert_terms(found, values)
    with pytest.raises(NotHypergeometricTypeError, match="closed_form") as caught:
        hts(str(found))
    error = caught.value
    assert closed_form(error.recurrence, error.initial_values)[:12] == values


@pytest.mark.parametrize("seed", [2, 4, 13, 14, 15, 24, 38])
def test_planted_products_are_found_and_their_near_misses_refused(seed):
    random = Random(seed)
    solvable, near_miss = planted(random, 2 + seed % 2)
    values = generic_values(random, solvable)
    assert_terms(closed_form(solvable, values), unrolled(solvable, values, 11))
    with pytest.raises(NoClosedFormError):
        closed_form(near_miss, generic_values(random, near_miss))


def test_only_some_solutions_have_a_closed_form():
    derangements = [-(n + 1), -(n + 1), 1]
    coefficients = composed([-1, -(2 * n + 3), 1], derangements)
    values = unrolled(derangements, [1, 0], 10)
    assert_terms(closed_form(coefficients, values[:4]), values)
    with pytest.raises(NoClosedFormError, match="span 2 of the 4") as caught:
        closed_form(coefficients, [*values[:3], values[3] + 1])
    again = pickle.loads(pickle.dumps(caught.value))
    assert type(again) is NoClosedFormError and again.initial_values == [1, 0, 1, 3]


def test_only_the_weaker_no_points_to_closed_form():
    with pytest.raises(NotHypergeometricTypeError, match="closed_form") as caught:
        re_to_hts("a(n) = n*a(n-1) + 1", [1])
    assert not isinstance(caught.value, NoClosedFormError)
    with pytest.raises(NoClosedFormError) as caught:
        closed_form("sum(binomial(n, k)^3, k, 0, n)")
    assert "closed_form" not in str(caught.value) and caught.value.recurrence.order() == 2


FAMOUS = [
    [-3 * (n + 1), -(2 * n + 5), n + 4],  # Motzkin
    [(n + 1) ** 3, -(2 * n + 3) * (17 * n**2 + 51 * n + 39), (n + 2) ** 3],  # Apery
    [-(n + 1), -1, 1],  # involutions
    [-4 * (n + 1), -2, n + 3],  # central binomial coefficients, interlaced
]


@pytest.mark.parametrize(
    "coefficients", [*FAMOUS, *(c for s in range(6) for c in planted(Random(s), 2))]
)
def test_sections_have_equally_many_solutions(coefficients):
    recurrence = Recurrence([*map(R, coefficients)])
    sections = (recurrence.section(m, j) for m, j in ((2, 0), (3, 1), (5, 0)))
    section = next(s for s in sections if s.order() == recurrence.order())
    assert len(hts_solutions(section)) == len(hts_solutions(recurrence))


@pytest.mark.parametrize("poly", [(n**2 - 1) ** 2, (n**2 - n - 1) ** 2, n**2 - 2])
def test_repeated_and_opposite_roots_give_one_convolution(poly):
    coefficients = composed([-(n + 1), 1], poly.list())
    values = unrolled(coefficients, [0] * poly.degree() + [1], 16)
    found = closed_form(coefficients, values[: poly.degree() + 1])
    assert str(found).count("sum(") == 1
    assert_terms(found, values)


def test_a_factor_in_front_of_sums_hides_no_term():
    text = "(n - 30)*2^n*sum(1/factorial(k), k, 0, n) + 2^n*harmonic_number(n)"
    assert_terms(closed_form(text), [text_value(text, n=k) for k in (29, 30, 31)], 29)


def test_a_factor_in_front_of_sums_brings_no_pole():
    found = closed_form(sequence("2^n*H(n)") + hts("2^n") * interlace(hts("1/(2*n - 7)"), hts("0")))
    assert found.valid_from() == 0
    assert close(printed_term(str(found), 7), 2**7 * sum(QQ(1) / k for k in range(1, 8)))


def test_a_late_exception_beside_a_sum_is_listed():
    found = closed_form("sum(1/k, k, 1, n) + kronecker_delta(n, 300)")
    wanted = 1 + sum(QQ(1) / k for k in range(1, 301))
    assert str(found) == f"harmonic_number(n) except a(300) = {wanted}"


def test_a_harmonic_number_is_told_from_a_sum_of_its_family():
    text = "n*harmonic_number(3*n) + sum(1/(3*k + 1), k, 0, n)"
    assert str(closed_form(text)) == text


def test_a_far_harmonic_sum_has_no_long_number():
    found = closed_form("a(n) = a(n-1) + 1/(n + 300)", [1])
    assert len(str(found)) < 50
    assert_terms(found, [1, QQ((302, 301))])
