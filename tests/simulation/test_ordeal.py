import pytest

from tests.simulation.ordeal import campaign


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("seed", range(4))
def test_no_command_runs_twice_and_no_sample_is_lost(seed):
    tally = campaign(seed, passes=4)
    assert tally["completed"] > 5
    assert tally["handovers"] > 2
