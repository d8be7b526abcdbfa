r"""
Tables of spellings.

Words of several letters are looked up by :func:`fold`, so that ``BesselJ`` and ``bessel_J`` are
one entry. Single letters and Greek names keep their case.
"""

import re
from functools import lru_cache

from sage_hts.syntax.function import FUNCTIONS


def fold(word: str) -> str:
    # L_n is a letter with a subscript, and not ln.
    return word if word[1:2] in ("", "_") else word.lower().replace("_", "")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _table(text: str) -> dict[str, str]:
    """Return the meaning of each word. A line has a meaning, two spaces or more, and its words."""
    rows = re.findall(r"(\S.*?)  +(.+)", text)
    return {word: meaning for meaning, words in rows for word in words.split()}


BRACKETS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉"}
CLOSERS = frozenset(BRACKETS.values())

# Kinds of token, each with its signs and LaTeX commands.
SIGNS = _table(r"""
    +         +
    -         - − – — ‐ ‑
    ±         ± +/- \pm
    *         * · ⋅ × ∗ ∙ • \cdot \times \ast
    /         / ÷ ∕ ⁄ \div
    //        //
    %         % \%
    ^         ^ ** ˆ
    !         !
    '         ' ′ ’ \prime
    _         _
    =         = == := &= ≔ \coloneqq
    ≡         ≡ === \equiv
    !=        != <> =!= ≠ ≢ \ne \neq
    <         < \lt
    >         > \gt
    <=        <= =< ≤ ⩽ ≦ \le \leq \leqslant
    >=        >= ≥ ⩾ ≧ \ge \geq \geqslant
    |         | ∣ \mid \vert \lvert \rvert
    ∤         ∤ \nmid
    ->        -> |-> → ↦ \mapsto \to \rightarrow
    ..        .. ... .... … ⋯ ··· ⋅⋅⋅ \dots \ldots \cdots \dotsb
    ,         , \quad \qquad
    ;         ; \\ \end{cases}
    .         .
    :         :
    is        ::
    &         &
    (         (
    )         )
    [         [ \lbrack
    ]         ] \rbrack
    {         { \{ \lbrace
    }         } \} \rbrace
    ⌊         ⌊ \lfloor \left|
    ⌋         ⌋ \rfloor \right|
    ⌈         ⌈ \lceil
    ⌉         ⌉ \rceil
    √         √ \sqrt
    fraction  \frac \dfrac \tfrac \cfrac
    binom     \binom \dbinom \tbinom
    choose    \choose
    over      \over
    cases     \begin{cases}
    mod       \mod \bmod
    pmod      \pmod
    and       && ∧ \land \wedge
    or        || ∨ \lor \vee
    not       ¬ \neg \lnot \not
    in        ∈ \in
    for       ∀ \forall /;
""")
NAMED_SIGNS = _table(r"""
    sum          ∑ Σ
    product      ∏ Π
    int          ∫
    infinity     ∞ \infty
    pi           %pi
    e            %e ℯ ⅇ
    I            %i ⅈ
    goldenratio  %phi
    eulergamma   %gamma
    phi          ϕ \varphi
    theta        ϑ \vartheta
    epsilon      ϵ \varepsilon
    lambda       λ
    underline    \underline
""")
SPACES = _words(r"\, \; \: \ ~")
LAYOUT = _words(
    r"""$ \left \right \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr \Biggl \Biggr
    \mathrm \displaystyle \textstyle \limits \nolimits \nonumber \! \( \) \[ \]
    \begin{equation} \end{equation} \begin{align} \end{align} \begin{aligned} \end{aligned}
    \begin{equation*} \end{equation*} \begin{align*} \end{align*}"""
)

KEYWORDS = _table("""
    for        for
    if         if when whenever
    then       then thereafter
    otherwise  otherwise else elsewhere
    where      where let
    assuming   assuming assume provided
    with       with given suchthat satisfying
    except     except
    and        and
    or         or
    not        not
    is         is are denotes denote being
    in         in
    ..         to
    mod        mod modulo
    //         div
    choose     choose
    |          divides
    does       does
    property   odd even divisible multiple positive nonnegative negative nonpositive nonzero
    property   integer integers real reals complex natural
""")
# The kinds of token that a word in a pattern stands for.
_COMPARISONS = "< <= > >= != ≡"
_SEPARATORS = ", ; . : & and with where except then"
KINDS = {
    "opener": "( [ { ⌊ ⌈",
    "closer": ") ] } ⌋ ⌉",
    "operand": "number name √ fraction binom differential ( [ { ⌊ ⌈",  # it begins with one of these
    "operand_end": "number name ! ) ] } ⌋ ⌉",
    "comparison": _COMPARISONS,
    "relating": _COMPARISONS + " = | ∤ is in does property",  # only a condition holds these
    "separator": _SEPARATORS,
    "stop": _SEPARATORS + " for if assuming otherwise end ) ] } ⌋ ⌉",  # these end a clause
    "item": "any",
    "bar": "|",
    "ampersand": "&",
}
DOTS = (
    "cannot tell what the dots stand for; give more first terms, "
    "or end with the general term in brackets"
)
RELATIONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<="}
CLAIM = "a statement with ==, !=, <, <=, > or >="

# Words that say nothing of a clause's meaning. All may open it; a hedge may follow in brackets.
HEDGES = _words(
    """conjecture conjectures conjectured conjectural conjecturally empirical empirically apparently
    probably proved"""
)
LABELS = HEDGES | _words(
    """dfinite precursive pfinite cfinite holonomic recurrence recursion relation equation linear
    homogeneous inhomogeneous formula closed form explicit explicitly also thus hence therefore so
    equivalently alternatively it appears seems be that we have the initial starting value values
    condition conditions term terms function recursively recurence recurrance reccurence recurrece
    ecurrence"""
)
# The words of a note on where a formula comes from; and words that no such note has.
NOTE_WORDS = _words(
    """see cf also by in from on of to the an and et al paper article book link links reference
    references formula alternative this follows easily generating function end conjecture
    conjectured proved confirmed verified checked corrected edited added simplified amended adapted
    rewritten clarified new offset used using algorithm for computations"""
)
WARNINGS = _words(
    """wrong incorrect false invalid erroneous error only no but fails signed unsigned absolute
    approximate asymptotic shift times twice half plus minus sum sums bisection inverse
    odd even prime primes except unless if when with term terms index indices first second third one
    two three four five adding"""
)
# Labels of a generating function, by its kind.
SERIES_LABELS = _table("""
    ordinary     gf ogf ordinary
    exponential  egf exponential
    either       generating expansion
""")
PROPERTIES = _table("""
    eq(mod(x, 2), 0)      even
    eq(mod(x - 1, 2), 0)  odd
    lt(0, x)              positive
    le(0, x)              nonnegative
    lt(x, 0)              negative
    le(x, 0)              nonpositive
    ne(x, 0)              nonzero
    is_integer(x)         integer integers
    is_real(x)            real reals
    eq(real(x), 0)        imaginary
    is_complex(x)         complex
""")
SETS = _table("""
    integer  Z ZZ Integers
    real     R RR Reals
    complex  C CC
""")
QUANTIFIERS = _words("all every each any number numbers an the")
# Words around the name in "is the n-th Fibonacci number".
GLOSS_FILLERS = _words(
    "the of for nth number numbers sequence function coefficient coefficients symbol"
)
SOLVERS = _words("rsolve rsolvevalue solverec dsolve")
TABULATORS = _words("table seq makelist")
BINDERS = _table("""
    sum          sum add summation
    product      product prod mul
    coefficient  coefficient
""")

# Calls, and what each is read as; all the lines that fit apply in turn. A round bracket stands for
# any, and a capital for an argument: X and U for a name, P for an exponent, V and W for the entries
# of a list, L and M for a length. INDEX is a letter that the call does not use, and SAME the
# call's name. A word after a colon names a function in ``text.commands``.
_COMMANDS = """
    simplify(F)                             : operand
    series(F, X = 0, M)                     SAME(F, X, M)
    series(F, X, 0, M)                      SAME(F, X, M)
    series(F, (X, 0, M))                    SAME(F, X, M)
    coefficient((series(V)), W)             coefficient(series(V), W)
    coefficient(F, X = 0, N)                coefficient(F, X, N)
    coefficient(F, (X, 0, N))               coefficient(F, X, N)
    coefficient(F, X^P)                     coefficient(F, X, P)
    coefficient(series(F, X, M), N)         coefficient(F, X, N)
    coefficient(series(F, X, M), X, N)      coefficient(F, X, N)
    coefficient(F, X, N)                    coefficient(F, X, N)
    coefficientlist(series(F, X, M), X)     coefficient(F, X, INDEX)
    coefficientlist(reversion(F), X)        coefficient(reversion(F), X, INDEX)
    polcoeff(F, N)                          coefficient(F, x, N)
    polcoeff(F, N, X)                       coefficient(F, X, N)
    inverseseries(series(F, X, M))          reversion(F)
    inverseseries(series(F, X, M), X)       reversion(F)
    serreverse(F)                           reversion(F)
    stirling(N, K, 1)                       stirling1(N, K)
    stirling(N, K, 2)                       stirling2(N, K)
    stirling(N, K, kind = 1)                stirling_number1(N, K)
    stirling(N, K, kind = 2)                stirling2(N, K)
    recurrencetable(F, U(X), W)             SAME(F, U, W)
    recurrencetable(F, U, (X, M))           rsolve(F, U(X))
    recurrencetable(F, U, (X, L, M))        rsolve(F, U(X))
    table(U(X), X = M)                      : listing
    table(U(X), (X, M))                     : listing
    table(U(X), (X, L, M))                  : listing
    rsolve(F, N, init = K)                  SAME(F, N, K)
    rsolve(F, U(N), {V})                    : keyed_values
    rsolve(F, U(N), (V))                    : first_values
    linearrecurrence(F, K, M)               SAME(F, K)
    linearrecurrence(F, K)                  : linear_recurrence
    seqsolve(F, N, K)                       : iteration
"""
COMMANDS: dict[str, list[list[str]]] = {}
for _name, *_rule in re.findall(r"(\w+)(.*?)  +(.+)", _COMMANDS):
    COMMANDS.setdefault(_name, []).append(_rule)
# What to write for a call that no line fits.
COMMAND_USES = dict(
    re.findall(
        r"(\w+) +(.+)",
        """
        simplify          give it one argument
        rsolve            it must be the whole text
        recurrencetable   write RecurrenceTable[{equations}, a, {n, 0, 20}] as the whole text
        linearrecurrence  write LinearRecurrence[{1, 1}, {0, 1}, 20] as the whole text
        seqsolve          write seqsolve(x + y, [x, y, n], [0, 1]) as the whole text
        coefficient       write [x^n] f for a coefficient at x = 0
        coefficientlist   write CoefficientList[Series[f, {x, 0, 20}], x]
        polcoeff          write polcoeff(f, n)
        inverseseries     write series_reversion(f)
        series            write [x^n] f for a coefficient at x = 0
        stirling          systems disagree on its kind, so write stirling1(n, k) or stirling2(n, k)
        """,
    )
)
COMMAND_NAMES = _table("""
    simplify     fullsimplify doit expand factor together normal functionexpand ratsimp fullratsimp
    simplify     radcan combsimp gammasimp trigsimp simplifysum simplifyfull sympify print pprint
    table        seq
    series       taylor
    coefficient  coeff coeftayl seriescoefficient
    polcoeff     polcoef
""")

GREEK = _words(
    """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda lamda mu nu xi omicron pi rho
    sigma tau upsilon phi chi psi omega"""
)
CONSTANTS = _table("""
    pi                  pi
    infinity()          infinity inf infty oo
    I                   imaginaryunit
    (1 + 5^(1/2))/2     goldenratio
    euler_gamma         eulergamma
    catalan_constant()  catalanconstant
    iverson(true)       true
    iverson(ne(0, 0))   false
""")
# These are functions where an argument follows.
BARE_CONSTANTS = {"catalan": "catalan_constant", "euler": "euler_gamma"}
# Names that some system reserves, and that must not pass for parameters.
RESERVED = _words(
    """Degree Glaisher glaisher Khinchin khinchin GoldenAngle TribonacciConstant twinprime mertens
    NaN nan Indeterminate ComplexInfinity zoo undefined Undefined None Null FAIL"""
)

# Spellings of the functions that a tree has.
OPERATORS = {
    word: name
    for name, function in FUNCTIONS.items()
    if function.arity != (0, 0) and not function.direct
    for word in (fold(name), *function.spellings.split())
}
# Functions that are short for a formula in x and y.
MACROS = _table("""
    x^(1/2)                            sqrt
    polylog(x, y)                      li
    conjugate(x)                       overline
    airy_ai(x)                         ai
    airy_bi(x)                         bi
    x^(1/3)                            cbrt
    (1 - (1-4*x)^(1/2))/(2*x)          gfcatalan
    x/(1 - x - x^2)                    gffibonacci
    x/y                                rational
    -1 - x                             bitnot bitneg
    floor(x/2^y)                       bitshiftright
    (-1)^(x - y)*stirling1(x, y)       stirlingnumber1
    floor(x/y)                         quotient
    floor(x^(1/2))                     isqrt sqrtint
    sign(x)*floor(abs(x))              trunc integerpart
    x - sign(x)*floor(abs(x))          fractionalpart
    log(x)/log(2)                      log2
    log(x)/log(10)                     log10
    gamma(x)*gamma(y)/gamma(x+y)       beta
    iverson(le(0, x))                  unitstep
    cases(lt(0, x), 1, lt(x, 0), 0)    heaviside heavisidetheta
    multifactorial(x, 2)               factorial2 doublefactorial a006882
    ((1+2^(1/2))^x + (1-2^(1/2))^x)/2  a001333
    (1+2^(1/2))^x + (1-2^(1/2))^x      a002203
    (2^x - (-1)^x)/3                   jacobsthal a001045
    x*(x+1)/2                          triangular a000217
    0^x                                a000007
    x                                  integer a000027 a001477
    mod(x, 2)                          a000035
    2^x                                a000079
    factorial(x)                       a000142
    multifactorial(2*x, 2)             a000165
    2^x - 1                            a000225
    3^x                                a000244
    x^2                                a000290
    x*(x+1)*(x+2)/6                    a000292
    4^x                                a000302
    x*(3*x-1)/2                        a000326
    x*(x+1)*(2*x+1)/6                  a000330
    x*(2*x-1)                          a000384
    x^3                                a000578
    binomial(2*x, x)                   a000984
    multifactorial(2*x-1, 2)           a001147
    binomial(x, floor(x/2))            a001405
    fibonacci(2*x-1)                   a001519
    binomial(2*x+1, x+1)               a001700
    binomial(3*x, x)/(2*x+1)           a001764
    fibonacci(2*x)                     a001906
    x*(x+1)                            a002378
    floor(x^2/4)                       a002620
    floor(x/2)                         a004526
    2*x + 1                            a005408
    2*x                                a005843
    factorial(2*x)                     a010050
    (-1)^x                             a033999
    iverson(eq(x, y))                  eq equal
    iverson(ne(x, y))                  ne unequal
    iverson(lt(x, y))                  lt
    iverson(le(x, y))                  le
    iverson(lt(y, x))                  gt
    iverson(le(y, x))                  ge
    iverson(eq(mod(x, 2), 0))          evenq iseven
    iverson(eq(mod(x, 2), 1))          oddq isodd
    iverson(eq(mod(x, y), 0))          divisible
""")
# Spellings whose meaning depends on the number of arguments, which follows the slash.
OVERLOADED = _table("""
    catalan(x)             C/1
    binomial(x, y)         C/2
    cosh_integral(x)       Chi/1
    log(x)/log(y)          log/2 ln/2
    mod(x - z, y) + z      Mod/3
    kronecker_delta(x, 0)  kroneckerdelta/1
    psi(0, x)              psi/1 digamma/1 polygamma/1
""")
# The heads in objects of Sage and SymPy that no text spells so.
HEADS = _table("""
    eq(x, y)            eq Equality
    ne(x, y)            ne Unequality
    lt(x, y)            lt StrictLessThan
    le(x, y)            le LessThan
    lt(y, x)            gt StrictGreaterThan
    le(y, x)            ge GreaterThan
    x                   UnevaluatedExpr
    pi                  pi Pi
    (1 + 5^(1/2))/2     golden_ratio GoldenRatio
    euler_gamma         euler_gamma EulerGamma
    catalan_constant()  catalan Catalan
    log(2)              log2
    e                   Exp1
    I                   ImaginaryUnit
    infinity()          Infinity
    -infinity()         NegativeInfinity
    true                BooleanTrue
    ne(0, 0)            BooleanFalse
""")
# The arguments, counted from 0, in which people write only integers.
INTEGER_PLACES = _table("""
    23  sum product coefficient
    1   binomial rising_factorial falling_factorial
    01  stirling1 stirling2 kronecker_delta
    0   unknown sequence fibonacci lucas pell catalan harmonic_number subfactorial multifactorial
    0   chebyshev_T chebyshev_U legendre_P hermite laguerre
""")
# Functions of conditions, lists or bound variables.
STRUCTURES = _table("""
    iverson         iverson boole
    and             and
    or              or
    if              if ifelse
    piecewise       piecewise cases which
    hypergeometric  hypergeometric hypergeom hyper hypergeometricpfq pfq
    root_sum        rootsum
    root_of         rootof
    integral        integral integrate int intnum
    reversion       reversion seriesreversion serreverse inverseseries revert
    derivative      derivative diff
""")
# The subscript is the first argument: T_n(x).
FAMILIES = _table("""
    chebyshev_T  T
    chebyshev_U  U
    legendre_P   P
    bessel_I     I
    bessel_J     J
    bessel_Y     Y
    bessel_K     K
    polylog      Li
""")
# In LaTeX, before \left( with no space: a letter, the sign of its script, and the function.
TYPESET = _table("""
    hermite      H_
    laguerre     L_
    expint       E_
    psi          psi^
    elliptic_kc  K
    elliptic_ec  E
    stirling1    s
    stirling2    S
""")
# Functions that may go without brackets, and take a power before their argument: sin^2 x.
ELEMENTARY = _words(
    "sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan exp log ln sqrt"
)
UNSUPPORTED = _words(
    """prime nthprime primepi isprime primeq nextprime prevprime primorial sigma divisorsigma tau
    numdiv divisors sumdiv phi eulerphi totient mu moebius mobius moebiusmu omega bigomega rad
    bernoulli bernoullib bernfrac euler eulere bell bellb numbpart partitions partitionsp lambertw
    productlog valuation hammingweight xor
    limit lim motzkin
    tribonacci"""
)
A_NUMBER = re.compile(r"a\d{6}")
CHOICE = re.compile(r"([a-z]?)([CP])(\d+|[a-z])")  # nC2, as calculators write it
PFQ = re.compile(r"(?:hypergeometric)?(\d)f(\d)")


def is_function(word: str) -> bool:
    """Tell whether ``word`` names a function, be it one that we cannot handle."""
    key = fold(word)
    return (
        key == "C"
        or any(key in table for table in (OPERATORS, MACROS, STRUCTURES, BINDERS, UNSUPPORTED))
        or bool(A_NUMBER.fullmatch(key) or PFQ.fullmatch(key))
    )


def is_letter(word: str) -> bool:
    """Tell whether ``word`` is a Latin or Greek letter, perhaps with a subscript or a number."""
    stem = word.split("_")[0].rstrip("0123456789")
    return (len(stem) == 1 and not A_NUMBER.fullmatch(fold(word))) or stem.lower() in GREEK


def is_known(word: str) -> bool:
    return "known" in tags(word)


_TAGGED = {
    "binder": BINDERS,
    "constant": CONSTANTS,
    "bare_constant": BARE_CONSTANTS,
    "elementary": ELEMENTARY,
    "label": LABELS,
    "series_label": SERIES_LABELS,
    "hedge": HEDGES,
    "adjective": PROPERTIES,
    "quantifier": QUANTIFIERS,
    "filler": GLOSS_FILLERS,
    "solver": SOLVERS,
    "tabulator": TABULATORS,
    "command": {*COMMANDS, *COMMAND_NAMES},
    "integral": [word for word, meaning in STRUCTURES.items() if meaning == "integral"],
    "known": {*CONSTANTS, *GREEK, *QUANTIFIERS, *SOLVERS, *TABULATORS, *COMMANDS} - {"series"},
}


@lru_cache(maxsize=4096)
def tags(word: str) -> frozenset[str]:
    """Return what a pattern can ask of a token with this text; see ``text.patterns``."""
    key = fold(word)
    own = {"any", *(f"'{text}'" for text in (word, key, COMMAND_NAMES.get(key, key)))}
    own.update(tag for tag, table in _TAGGED.items() if key in table)
    tests = {
        "letter": is_letter(word),
        "function known": is_function(word),
        "function_word": is_function(word) and not is_letter(word),
        "family": word in FAMILIES,
        "single" if len(word) == 1 else "long": True,
        "digits": word.isdigit(),
    }
    return _words(" ".join(tag for tag, holds in tests.items() if holds)) | own
