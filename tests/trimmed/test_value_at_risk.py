import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustops as ro
from oracles.newsvendor import worst_mean


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=12), st.integers(0, 10))
def test_it_is_the_largest_count_that_keeps_its_promise(profits, tenths):
    n = len(profits)
    qualifying = [
        keep
        for keep in range(1, n + 1)
        if 10 * sum(x >= worst_mean(profits, keep) for x in profits) >= tenths * n
    ]
    found = ro.keep_by_value_at_risk(lambda keep: profits, n, share=tenths / 10)
    assert found == max(qualifying)


def test_the_model_is_solved_again_for_each_count():
    def profits(keep):
        return [0.1] * 3 if keep == 2 else [0, 5, 5]

    assert ro.keep_by_value_at_risk(profits, 3) == 2


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="share"):
        ro.keep_by_value_at_risk(lambda keep: [1, 2], 2, share=90)
    with pytest.raises(ValueError, match="profits gave 2 values"):
        ro.keep_by_value_at_risk(lambda keep: [1, 2], 3)


def test_one_huge_profit_does_not_make_the_others_tie():
    profits = [1, 2, 3, 4, 1e12]  # the worst three average 2, which four of five reach
    assert ro.keep_by_value_at_risk(lambda _: profits, 5, share=0.8) == 3
