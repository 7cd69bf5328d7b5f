import pytest

from tests.simulation.world import World


@pytest.fixture(autouse=True)
def _commits_are_real(transactional_db):
    pass


@pytest.fixture
def world():
    """One main station, connected, with ten minutes of pass ahead."""
    made = World()
    made.add_pass("lisbon")
    assert made.run(30, lambda: made.designated)
    made.run(4)
    return made
