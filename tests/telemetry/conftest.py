import pytest

from missions.definitions import add_satellite
from tests.telemetry.probe import DEFINITION


@pytest.fixture
def probe(db):
    return add_satellite(DEFINITION)
