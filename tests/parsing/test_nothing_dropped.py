"""A condition, a value or a range is used, or the text is refused."""

import random
import re

import pytest

from sage_hts import HTSError, InvalidInputError, UnsupportedInputError, decide, hts, re_to_hts
from sage_hts.parsing.text import read_any
from sage_hts.syntax.conditions import assuming_text

STATEMENTS = ["a(n) = 2^n", "a(n) = 2*a(n-1), a(0) = 1", "Conjecture: a(n) = n!", "G.f.: 1/(1-x)"]
MEANINGFUL = re.split(
    r";\s",
    """for n > 5; for even n only; with a(1) = 3; a(1) = 3; except a(1) = 3; n odd; for k > 5;
From the 5th on; From N on; from order 3 on; For Primes; Odd Terms; From Second Term; for all 2n;
Corrected by Adding One; For the new offset""",
)
SETTINGS = [
    "{} ({})",
    "{} [{}]",
    "{}, {}",
    "{}. {}.",
    "{}. ({})",
    "{}. [{}]",
    "{}. - _A. Name_, Jan 01 2020, {}",
    "{}. - _A. Name_, Jan 01 2020 [{}]",
    "{}. [Corrected by _A. Name_, Jan 01 2020, {}]",
    "{}. - {}, Jan 01 2020",
    "{}. See the link, {}.",
]


@pytest.mark.parametrize("statement", STATEMENTS)
def test_no_note_swallows_a_meaning(statement):
    plain = read_any(statement)
    assert read_any(statement + ". - _A. Name_, Jan 01 2020") == plain
    for text in (setting.format(statement, words) for setting in SETTINGS for words in MEANINGFUL):
        try:
            assert read_any(text) != plain, text
        except HTSError:
            pass


@pytest.mark.parametrize("ending", [" (for even n only)", " [for even n]"])
def test_a_condition_in_brackets(ending):
    assert read_any("a(n) = 2^n" + ending) == read_any("a(n) = 2^n for even n")


@pytest.mark.parametrize(
    "text",
    [
        "rsolve({a(n) = 2*a(n-1)}, a(0))",
        "RecurrenceTable[{a[n] == 2 a[n-1]}, a, {n, 0, a[1] == 3}]",
        "LinearRecurrence[{1, 1}, {0, 1}, {5, 10}]",
        "seq(n^2, n = 0..(n > 3))",
        "G.f. A(2*x) satisfies A(x) = 1 + x*A(x)^2",
        "b(n) + 1 where b(2*n) has g.f. 1/(1 - x)",
        "a(n) = 2*a(n-1) for 0 < n < 4, a(4) = 1",
    ],
)
def test_only_lengths_and_names_are_dropped(text):
    with pytest.raises(HTSError):
        read_any(text)


@pytest.mark.parametrize("call", ["RSolve[{}, y[n], n]", "RecurrenceTable[{}, y, {{n, 0, 9}}]"])
def test_a_solver_names_the_sequence_that_is_asked_for(call):
    system = "{x[n] == 2 x[n-1], y[n] == x[n-1] + y[n-1], x[0] == 1, y[0] == 0}"
    assert re_to_hts(call.format(system))[:4] == [0, 1, 3, 7]


@pytest.mark.parametrize("words", ["for all n", "for all integers n"])
def test_a_recurrence_for_all_indices_runs_back(words):
    assert re_to_hts(f"a(n) = 2*a(n-1) {words}, a(5) = 32")[:3] == [1, 2, 4]


def test_a_table_in_a_finite_sum():
    assert hts("a(n) = n*Sum_{k=0..1} b(k) where b(0) = 2, b(1) = 3")[:3] == [0, 5, 10]


def test_a_parameter_names_no_residue_class():
    read = read_any("1 if n == 2*m, 0 otherwise assuming integer m >= 0")
    assert read.forms == read_any("1 if 2*m == n, 0 otherwise assuming integer m >= 0").forms


def test_ranges_of_integers_read_back():
    read = read_any("a(n) = k*m assuming integer k >= 0 and integer m >= 1")
    assert assuming_text(read.assumed) == " assuming integers k >= 0, m >= 1"
    rng = random.Random(1)
    for _ in range(60):
        names = rng.sample(["j", "k", "m", "x", "N", "m_1"], rng.randint(1, 3))
        bounds = ["", " >= 0", " >= 0", " >= 1", " > -2", " <= 5"]
        parts = [f"integer {name}{rng.choice(bounds)}" for name in names]
        formula = f"a(n) = y*{'*'.join(names)}"
        assumed = read_any(f"{formula} assuming y > 0 and {' and '.join(parts)}").assumed
        assert {*read_any(formula + assuming_text(assumed)).assumed} == {*assumed}


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = n for n >= 1. a(n) = 2^n for n >= 2",
        "a(n) = n for n > 0, a(n + 1) = n^2 for n > 3",
        "a(n) = n for n >= 0, a(n) = 7 for n < 3",
        "a(n) = n, a(n) = 2*n, a(n) = 1 for n < 3",
        "a(n) = n for even n, a(n) = 2*n for even n, a(n) = 0 for odd n",
        "a(2n) = n, a(2n + 1) = 0, a(n) = 5",
        "a(2n) = 1, a(4n) = 2, a(8n) = 1, a(2n + 1) = 0",
    ],
)
def test_a_formula_that_others_hide_must_agree(text):
    with pytest.raises(InvalidInputError, match="not the same"):
        hts(text)


@pytest.mark.parametrize(
    "text, terms",
    [
        ("a(2n) = n, a(2n + 1) = n, a(n) = floor(n/2)", [0, 0, 1, 1, 2]),
        ("2 if n >= 3, 1 if n >= 1, 0 otherwise", [0, 1, 1, 2, 2]),
        ("a(n) = 1 if n is even, a(n) = 7", [1, 7, 1, 7, 1]),
        ("a(n) = b(n - 1) where b(n) = n + 1 for n >= 0, b(n) = 9 for n < 0", [9, 1, 2, 3, 4]),
    ],
)
def test_cases_that_leave_each_other_room(text, terms):
    assert hts(text)[:5] == terms


@pytest.mark.parametrize("words", ["for real n", "for all complex n", "assuming n is real"])
def test_an_index_is_an_integer(words):
    with pytest.raises(UnsupportedInputError, match="not an integer"):
        decide(f"sin(pi*n) == 0 {words}")


@pytest.mark.parametrize(
    "text",
    [
        "x*b(n) where b(n) = x*b(n-1), b(0) = 1 for x = 2",
        "x*b(n) where b(n) = x*b(n-1), b(0) = 1 assuming x = 2",
        "c*b(n) where c = 2, where b(n) has g.f. 1/(1 - c*x)",
        "c*b(n) where b(n) has g.f. 1/(1 - c*x), c = 2",
    ],
)
def test_a_value_is_not_for_one_part_only(text):
    with pytest.raises(InvalidInputError, match="one part"):
        read_any(text)
    assert hts("x*b(n) where b(n) = x*b(n-1), b(0) = 1, x = 2")[:3] == [2, 4, 8]


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = 2*a(n-1) - a(n-2) for 1 < n < N - 5, a(0) = 0, a(N) = 5",
        "a(n) = 2*a(n-1) - a(n-2) for 1 < n <= N/2, a(0) = 0, a(N) = 5",
        "rsolve({a(n) = 2*a(n-1), a(0) = 1}, a(n), genfunc)",
        "Table[n^2, {n, 1/2, 9}]",
        "a(n) = 2*a(n-1) for n <= 0",
        "b(n) where b(n) has g.f. 1/(1 - x), where b(n) has g.f. 1/(1 - 3*x)",
    ],
)
def test_a_bound_or_an_option_is_not_ignored(text):
    with pytest.raises(HTSError):
        read_any(text)
