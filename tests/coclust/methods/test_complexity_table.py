import numpy as np

import coclust
from tests import cases


def test_the_complexity_table():
    def covering(*arguments):
        return [(row.result, row.complexity) for row in coclust.complexity(*arguments)]

    always = ("Lemma 13", "FPT in (m, k, ℓ, c)")
    assert covering(cases.INTRO, 3, 3) == [always]
    assert covering(cases.INTRO, 3, 2) == [("Theorem 10", "P"), always]
    assert covering(cases.COLOURING, 3, 3, 1) == [always, ("Theorem 3", "NP-hard")]
    assert covering(cases.BOX_COVER, 2, 3, 2) == [always, ("Theorem 5", "NP-hard")]
    assert [row.method for row in coclust.complexity(cases.COLOURING, 2, 2, 1)] == [
        *("two_by_two", "ternary", "unit_cost", "unit_cost", "row_enumeration")
    ]
    assert covering([[0, 1, np.nan]], 1, 2, 0) == [("Theorem 8", "P"), ("Theorem 10", "P"), always]
