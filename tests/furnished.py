"""A satellite with one of everything that an address can name."""

import io
import re
from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from commands.needs import needed_passes
from missions.tokens import issue_token
from passes.elements.history import add_elements
from passes.scheduling.runs import reschedule
from satcom.orbit import elements_over
from tests.visiting import hear

_BELOW_SATELLITE = ("alarms", "batches", "commands", "dashboards", "elements", "forwarders", "frames", "jobs")
_BELOW_SATELLITE += ("passes", "recordings", "rules", "runs", "sources")


class Furnished:
    def __init__(self, satellite, station, admin):
        now, base = timezone.now(), f"/api/v1/satellites/{satellite.slug}"
        self._slugs = {"satellites": satellite.slug, "stations": station.slug}

        def post(url, /, **body):
            response = admin.post(url, body, format="multipart" if "file" in body else "json")
            assert response.status_code < 300, response.content

        orbit = elements_over(station.latitude_deg, station.longitude_deg, now.timestamp() + 3600)
        add_elements(satellite, [orbit], "test", now)
        reschedule(now, needed_passes)
        hear(satellite, {"eps.charge": 1, "eps.battery_voltage": 6})
        admin.put(f"{base}/key/", {"key": "0123456789abcdef" * 4})
        post(f"{base}/commands/", name="obc.ping", draft=True)
        post(f"{base}/batches/", pass_id=satellite.passes.earliest("aos").pk, commands=[{"name": "obc.ping"}])
        post(f"{base}/procedures/", name="p", text="steps: [{wait_s: 5}]")
        post(f"{base}/procedures/p/run/")
        post(f"{base}/rules/", name="r", trigger="error", action="notify")
        post(f"{base}/forwarders/", url="http://127.0.0.1:9/")
        post(f"{base}/imports/", file=io.BytesIO(b"00"))
        satellite.dashboards.create(name="d", charts=[["eps.charge"]])
        satellite.sources.get_or_create(name="test")
        kept = satellite.recordings.create(
            kind="audio", name="a.wav", start=now, end=now, size=1, complete=True, created_at=now
        )
        kept.path.parent.mkdir(exist_ok=True)
        kept.path.write_bytes(b"0")
        other = User.objects.create(username="someone")
        issue_token(admin.user, "spare")
        self._ids = {name: getattr(satellite, name).earliest("pk").pk for name in _BELOW_SATELLITE} | {
            "equipment": station.equipment.create(name="e", lowest_hz=1e6, highest_hz=1e9).pk,
            "maintenance": station.maintenance.create(start=now - timedelta(hours=1), end=now).pk,
            "tokens": admin.user.api_tokens.latest("pk").pk,
            "users": other.pk,
            "versions": 1,
            "procedures": "p",
            "radios": "uhf",
            "station-files": "0" * 64,
        }
        self._ids |= {"history": self._ids["commands"], "reports": self._ids["passes"], "definition": 1}
        self._procedure = satellite.procedures.get().pk

    def url(self, route):
        """With `~` for the satellite's address and `*` for any other parameter."""
        known = (
            self._slugs | self._ids | ({} if route.startswith("api/") else {"procedures": self._procedure})
        )
        route = re.sub(
            r"([\w-]+)/\*",
            lambda found: f"{found[1]}/{known.get(found[1], 1)}",
            route.replace("~", "satellites/*/"),
        )
        return "/" + route.lstrip("/").replace("*", "1")

    def parameters(self, path):
        """For `/passes/{id}/`, the id of a pass, and so on."""
        known = self._slugs | self._ids
        return {name: known[kind] for kind, name in re.findall(r"(\w+)/\{(\w+)\}", path)}
