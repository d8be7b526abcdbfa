"""Inputs on which a plainer algorithm would not end, or would reach a limit."""

import pytest
from sage.all import QQ, binomial

from sage_hts import hts
from sage_hts.constants.field import RATIONALS
from sage_hts.tails.rounding import polynomial_period


def test_a_comparison_computes_no_term_at_a_far_exception():
    assert hts("kronecker_delta(n, 10^9)") != hts("n!")


@pytest.mark.parametrize("curve", ["y - x^2 - 7", "y - x", "y - x^2"])
def test_poles_are_sought_off_a_curve_of_parameters(curve):
    found = hts(f"1/(({curve})*n + 1)", "n").subs(x=0, y=9)
    assert found[3] == (QQ((1, 7)) if "7" in curve else QQ((1, 28)))


def test_the_period_of_a_long_binomial():
    assert polynomial_period(binomial(RATIONALS.n, 150) / 2) == 256  # by Lucas's theorem


def test_a_limit_may_pass_the_size_of_a_word(monkeypatch):
    monkeypatch.setenv("SAGE_HTS_MAX_MODULUS", str(10**30))
    assert hts("2^n*chi(n, 0, 2)") * hts("3^n") == hts("6^n*chi(n, 0, 2)")
