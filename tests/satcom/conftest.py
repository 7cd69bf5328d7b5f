import pytest

from satcom.definition import load_definition


@pytest.fixture(scope="session")
def demosat(examples):
    return load_definition(examples / "demosat.yaml")
