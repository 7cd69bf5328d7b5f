"""Schemathesis tries every operation of the OpenAPI schema. SCHEMA_EXAMPLES makes it try harder."""

import os

import pytest
import schemathesis
from django.core.cache import cache
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.furnished import Furnished

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def furnished(satellite, station, admin):
    return Furnished(satellite, station, admin)


@pytest.fixture
def schema(furnished):
    # The test's transaction must outlast each request. Django's own client, which furnishes, would undo this.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", get_wsgi_application())
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/satellites/{slug}/commands/" in (tmp_path / "schema.yaml").read_text()


def try_out(operation, real, headers):
    cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

    @given(cases, st.sampled_from([True, True, True, False]))
    @settings(
        max_examples=int(os.environ.get("SCHEMA_EXAMPLES", 6)),
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    def conforms(case, exists):
        cache.clear()
        if exists:
            case.path_parameters = real
        with transaction.atomic():
            case.validate_response(case.call(headers=headers), checks=CHECKS)
            transaction.set_rollback(True)

    conforms()


@pytest.mark.timeout(3600)
def test_no_server_error_and_no_departure_from_the_schema(schema, furnished, admin):
    headers = {"Authorization": admin._credentials["HTTP_AUTHORIZATION"]}
    operations, failures = [one.ok() for one in schema.get_all_operations()], []
    for operation in operations:
        try:
            try_out(operation, furnished.parameters(operation.path), headers)
        except (Exception, BaseExceptionGroup) as error:
            causes = getattr(error, "exceptions", [error])
            failures.append(
                f"{operation.label}: {' | '.join(type(one).__name__ + ' ' + str(one)[:600] for one in causes)}"
            )
    assert len(operations) > 100
    assert not failures, "\n\n".join(failures)
