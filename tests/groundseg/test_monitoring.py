from missions.models import Satellite
from tests.visiting import hear, html, visitor


def test_health_is_bad_without_broker_and_contact_service(client, db):
    response = client.get("/healthz")
    assert (response.status_code, response.json()) == (
        503,
        {"database": True, "broker": False, "contact": False},
    )


def test_metrics_tell_the_truth_and_keep_private_things_private(satellite, station, admin):
    hear(satellite, {"eps.charge": 1})
    public = html(visitor(), "/metrics")
    for line in ('up{part="database"} 1', 'up{part="broker"} 0', 'receptions_total{satellite="demosat"} 1'):
        assert f"groundseg_{line}.0\n" in public
    assert "alarms" not in public and visitor().get("/healthz").status_code == 503
    Satellite.objects.update(private=True)
    assert "demosat" not in html(visitor(), "/metrics")
    assert 'groundseg_alarms_active{satellite="demosat"} 1.0' in html(admin, "/metrics")
    assert visitor().get("/metrics", headers={"Authorization": "Token forged"}).status_code == 401
