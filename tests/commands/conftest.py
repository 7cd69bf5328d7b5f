import pytest

from tests.visiting import visitor


@pytest.fixture
def operator(satellite):
    return visitor("operator", satellite)
