"""Far terms, against Sage's own functions."""

from sage.all import QQ, catalan_number

from sage_hts import Recurrence
from sage_hts.constants.constant import Constant
from sage_hts.holonomic.terms import Terms


def test_far_terms_in_any_order():
    operator = Recurrence("3*(n + 2)*a(n + 1) = (4*n + 2)*a(n)")._operator
    terms = Terms(operator, 0, lambda _: Constant.of(1))
    for n in (2000, 2001, 1999, 1900, 2290, 2700, 7, 2701):
        assert terms(n).rational() == catalan_number(n) / QQ(3) ** n
