"""Equations of high degree, against iteration in plain power series."""

import pytest
from sage.all import QQ, PowerSeriesRing

from sage_hts import sequence

COUNT = 26
x = PowerSeriesRing(QQ, "x").gen()


@pytest.mark.parametrize(
    "text, step",
    [
        ("1 + x*A(x)^20", lambda a: 1 + x * a**20),
        ("x + A(x)^12, A(0) = 0", lambda a: x + a**12),
        ("1 + x*A(x)^7 + x^2*A(x)^3", lambda a: 1 + x * a**7 + x**2 * a**3),
    ],
)
def test_equations_of_high_degree(text, step):
    series = 0 * x
    for _ in range(COUNT):
        series = step(series.add_bigoh(COUNT))
    assert sequence(f"G.f.: A(x) = {text}")[:COUNT] == series.padded_list(COUNT)


def test_a_polynomial_right_side_has_a_solution():
    assert sequence("G.f.: x*A'(x) + A(x) = 1 + 3*x^2")[:4] == [1, 0, 1, 0]
