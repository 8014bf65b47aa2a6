import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef.engine.futures import interleave, share_out
from kreef.engine.streams import Streams


def streams(seed=1, count=600, years=5, scenario="a", start=0):
    return Streams(seed, [(scenario, range(start, count))], years)


def test_a_stream_is_the_same_whatever_was_drawn_before():
    busy = streams()
    busy.normal("other"), busy.uniform("third")
    assert np.array_equal(busy.normal("cpue"), streams().normal("cpue"))


@given(st.integers(0, 599), st.integers(1, 600), st.integers(1, 5))
def test_a_draw_does_not_depend_on_the_block_the_count_or_the_horizon(start, size, years):
    stop = min(start + size, 600)
    part = streams(count=stop, years=years, start=start).normal("cpue")
    assert np.array_equal(part, streams().normal("cpue")[:years, start:stop])


def test_names_seeds_and_scenarios_give_independent_standard_normals():
    draws = [
        each.normal(name).ravel()
        for each, name in [(streams(), "a"), (streams(), "b"), (streams(2), "a"), (streams(scenario="b"), "a")]
    ]
    assert np.abs(np.corrcoef(draws) - np.eye(4)).max() < 4 / np.sqrt(3000)
    assert np.std(draws) == pytest.approx(1, abs=0.03)


def test_draws_cannot_be_changed_by_their_user():
    with pytest.raises(ValueError, match="read-only"):
        streams().normal("a")[0] = 0


def test_largest_remainder_by_hand():
    assert share_out(10, [0.46, 0.33, 0.21]).tolist() == [5, 3, 2]
    assert share_out(4, [1, 1, 1]).tolist() == [2, 1, 1]
    assert share_out(3, [0, 5]).tolist() == [0, 3]


@given(st.integers(1, 2000), st.lists(st.floats(0.001, 100), min_size=1, max_size=27))
def test_shares_sum_to_the_total_and_are_within_one_of_exact(total, weights):
    counts = share_out(total, weights)
    assert counts.sum() == total
    assert np.abs(counts - total * np.array(weights) / sum(weights)).max() < 1
    assert np.bincount(interleave(total, weights), minlength=len(weights)).tolist() == counts.tolist()


def test_interleaving_spreads_each_share_along_the_whole():
    assert interleave(8, [3, 1]).reshape(2, 4).sum(1).tolist() == [1, 1]
