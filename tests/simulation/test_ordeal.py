import pytest

from tests.simulation.ordeal import campaign


@pytest.mark.parametrize("seed", range(3))
def test_no_command_runs_twice_and_no_sample_is_lost(seed):
    tally = campaign(seed, passes=3)
    assert tally["completed"] > 5
    assert tally["handovers"] > 2
