"""Relations between transcendental constants that are not known must not give a false formula."""

import pytest

from sage_hts import UnsupportedInputError, hts

# Both are 2, since (1 + sqrt(2))^2 = 3 + 2*sqrt(2) and (2 + I)*(3 + I) = 5 + 5*I.
TWOS = ["(log(3 + 2*sqrt(2))/log(1 + sqrt(2)))", "(8*(arctan(1/2) + arctan(1/3))/pi)"]


@pytest.mark.parametrize("two", TWOS)
@pytest.mark.parametrize(
    "text",
    [
        "kronecker_delta(n, {})",
        "kronecker_delta(n^2, 2*{})",
        "iverson(rising_factorial(-{}, n) != 0)",
        "chi({}, 0, 2)*n",
        "sum(({} - 1)^k, k, 0, n)",
        "n/({} - 2)",
    ],
)
def test_an_integer_in_disguise_is_refused(text, two):
    with pytest.raises(UnsupportedInputError, match="cannot (tell|find)"):
        hts(text.format(two))


@pytest.mark.parametrize("text", ["n == pi", "n^2 == pi", "n == I*pi", "n == exp(2000)"])
def test_other_constants_are_no_index(text):
    assert hts(f"iverson({text})") == 0
