"""What the text reader refuses, and how."""

import random
import re

import pytest
from test_text_formulas import ALL
from test_text_recurrences import RECURRENCES

from sage_hts.errors import HTSError, InvalidInputError, LimitExceededError, UnsupportedInputError
from sage_hts.parsing import spellings
from sage_hts.parsing import text as readers
from sage_hts.parsing.text import read_any, read_formula, read_recurrence, read_series


@pytest.mark.parametrize(
    "text, first, second",
    [
        ("1/2n", "1/(2*n)", "(1/2)*n"),
        ("(2n)!/n!(n+1)!", "/(n!*(n+1)!)", "/n!)*(n+1)!"),
        ("2^2n", "2^(2*n)", "2^2*n"),
        ("n+1 mod 6", "(n+1) mod 6", "n+(1 mod 6)"),
        ("2^n - 1 mod 7", ") mod 7", "(1 mod 7)"),
        ("n mod 2*3", "n mod (2*3)", "(n mod 2)*3"),
        ("sin n*(pi/2)", "sin(n*(pi/2))", "sin(n)*(pi/2)"),
        ("cos(nx)", "n*x", "parameter"),
        ("n2^(n-1)", "n*2", "parameter"),
        ("n*sinx", "sin(x)", "parameter"),
        ("2e-5", "2*10^(-5)", "2*e-5"),
        ("[n/2]", "(n/2)", "floor(n/2)"),
        ("(x)_n", "rising_factorial", "falling_factorial"),
        ("f(n)", "f*(n)", "function"),
        ("a(n) = 3*a(n-1) - b(n-1)", "b*(n-1)", "function"),
        ("a_n = a_n-1 + 1", "a(n-1)", "a(n)-1"),
        ("a_2n = n", "a(2*n)", "a(2)*n"),
        ("Sum_{k=0..n} k + 1", "(k + 1)", "k) + 1"),
        ("Sum_{k=0..n} k mod 2", "(k mod 2)", "k) mod 2"),
        ("Product_{k=1..n} k / n!", "(k / n!)", "k) / n!"),
    ],
)
def test_both_readings_are_shown(text, first, second):
    with pytest.raises(InvalidInputError, match="ambiguous") as caught:
        read_any(text)
    assert first in str(caught.value) and second in str(caught.value)


@pytest.mark.parametrize(
    "reader, text, words",
    [
        (read_formula, "", "ends|no formula"),
        (read_formula, "fibonaci(n)", "did you mean fibonacci"),
        (read_formula, "a(n) = a(n-1) + 1", "re_to_hts"),
        (read_formula, "y(n+1) - y(n)", "re_to_hts"),
        (read_formula, "G.f.: 1/(1-x)", "gf_to_hts"),
        (read_formula, "1, 2, 3, 5", "guess_hts"),
        (read_formula, "a(0) = 1,000", "guess_hts"),
        (read_formula, "n + 1 000", "operator"),
        (read_formula, "x^y", "which of x, y"),
        (read_formula, "n^2 apart from initial terms", "word 'apart'"),
        (read_formula, "n^2 (Mathar)", "word 'Mathar'"),
        (read_formula, "n^2 [from the third term on]", "word 'from'"),
        (read_formula, "n^2 (initial terms)", "word 'initial'"),
        (read_formula, "a(n) = L(n), where L = 3", "ambiguous"),
        (read_formula, "a(n) == 1 (mod 2)", "congruence"),
        (read_formula, "(1 +- sqrt(2))^n", "one sign"),
        (read_formula, "1 + 3 + ... + n", "dots"),
        (read_formula, "1 - 3 + ... - 11", "dots"),
        (read_formula, "binomial(n)", "2 arguments"),
        (read_formula, "n, a(0) = 5, a(0) = 6", "two values"),
        (read_formula, "n + Sum_{k=0..n} (k) + k", "outside the sum"),
        (read_formula, "__import__('os')", "expected"),
        (read_formula, "n if 3 | n and odd, else 0", "expected"),
        (read_recurrence, "a(0..2) = 1, 2; a(n) = a(n-3)", "each of 3 indices"),
        (read_recurrence, "n^2 = 1", "unknown sequence"),
        (read_recurrence, "a(n) = 2*a(n-1), where b0 = 1", "not used"),
        (read_series, "c(x), where c(x) is the g.f. of A001006", "description"),
        (read_series, "c(x), where c(x) is the inverse of A000108", "description"),
    ],
)
def test_invalid(reader, text, words):
    with pytest.raises(InvalidInputError, match=words):
        reader(text)


@pytest.mark.parametrize(
    "text, words",
    [
        ("prime(n) + 1", "prime"),
        ("phi(n)", "phi"),
        ("pi(2n)", "prime-counting"),
        ("A123456(n)", "A123456"),
        ("Sum_{d|n} d", "range"),
        ("Sum_{2k<=n} k", "range"),
        ("1 if n is prime, 0 otherwise", "condition"),
        ("a(n) = c, where c = c + 1", "defined by itself"),
    ],
)
def test_unsupported(text, words):
    with pytest.raises(UnsupportedInputError, match=words):
        read_any(text)


def test_an_error_points_at_its_place():
    with pytest.raises(InvalidInputError) as caught:
        read_formula("n + " * 1000 + "* 2" + " + n" * 1000)
    _, excerpt, caret = str(caught.value).split("\n")
    assert len(excerpt) < 80 and excerpt[caret.index("^")] == "*"


def test_control_characters_are_not_echoed():
    with pytest.raises(InvalidInputError, match=r"U\+001B") as caught:
        read_formula("n + \x1b[2J")
    assert "\x1b" not in str(caught.value)


def nested(shape, times):
    before, after = shape.split("#")
    return before * times + "n" + after * times


@pytest.mark.parametrize("shape", ["(#)", "-#", "#!", "2^#", "# mod 2", "sin #", "√#"])
def test_deep_nesting(shape):
    with pytest.raises(LimitExceededError, match="MAX_NESTING"):
        read_formula(nested(shape, 100_000 if shape in ("(#)", "-#", "#!") else 5000))


@pytest.mark.parametrize("shape", ["floor(#)", "1+n*(#)"])
def test_nesting_within_the_limit(shape):
    assert read_formula(nested(shape, 95)).index == "n"


@pytest.mark.parametrize(
    "text",
    [
        nested("A001333(#)", 25),
        "x0 where " + ", ".join(f"x{k} = x{k + 1} + x{k + 1}" for k in range(60)),
        "n, a(0) = 1, " + ", ".join(f"a({k + 1}) = a({k})*a({k})" for k in range(60)),
    ],
    ids=["macro", "definitions", "values"],
)
def test_short_texts_that_expand_hugely(text, monkeypatch):
    monkeypatch.setenv("SAGE_HTS_MAX_LENGTH", "50000")
    with pytest.raises(LimitExceededError, match="MAX_LENGTH"):
        read_formula(text)


@pytest.mark.parametrize("name", ["LENGTH", "DIGITS"])
def test_limits_are_adjustable(name, monkeypatch):
    assert read_formula("9" * 200).forms[0].args[0] == 10**200 - 1
    monkeypatch.setenv(f"SAGE_HTS_MAX_{name}", "150")
    with pytest.raises(LimitExceededError, match=name):
        read_formula("9" * 200)


def test_towers_are_not_computed():
    assert read_formula("9^9^9^9").forms[0].op == "pow"


READERS = [name for name in dir(readers) if name.startswith("read_")]


def test_fuzz():
    """Damaged texts are read or refused; nothing else is raised, and messages are printable."""
    rng = random.Random(5)
    texts = [*ALL, *(case[0] for case in RECURRENCES)]
    samples = [re.findall(r"\\?[A-Za-z]+|\d+|.", text, re.DOTALL) for text in texts]
    words = [word for sample in samples for word in sample]
    words += [*spellings.SIGNS, *spellings.KEYWORDS, *spellings.STRUCTURES, "\0", "\ud800", "()"]
    accepted = 0
    for _ in range(6000):
        sample = list(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(sample) + 1)
            sample[place : place + rng.randrange(3)] = rng.choices(words, k=rng.randrange(3))
        try:
            getattr(readers, rng.choice(READERS))("".join(sample))
            accepted += 1
        except HTSError as error:
            assert str(error).replace("\n", "").isprintable()
    assert accepted > 100
