import pytest

from satcom.definition import parse_definition


@pytest.fixture(scope="session")
def define():
    """Make a mission with one subsystem, `s`, whose variables in order are the packet `p`."""

    def make(packet="", extra="", **variables):
        sent = ", ".join(f"s.{name}" for name, keys in variables.items() if not keys.startswith("expression"))
        lines = "".join(f"      {name}: {{{keys}}}\n" for name, keys in variables.items())
        body = packet if "fields" in packet else f"fields: [{sent}], {packet}"
        return parse_definition(
            f"name: T\n{extra}\nsubsystems:\n  s:\n    variables:\n{lines}packets:\n  p: {{{body}}}\n"
        )

    return make


@pytest.fixture(scope="session")
def field(define):
    return lambda keys: define(x=keys).variables["s.x"]
