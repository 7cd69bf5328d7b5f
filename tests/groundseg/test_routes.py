"""Every route of the URL table, as each kind of visitor. A route that is not in RULES fails the test."""

import copy
import re

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from asgiref.testing import ApplicationCommunicator
from channels.layers import get_channel_layer
from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import transaction
from django.urls import URLResolver, get_resolver

from missions.definitions import add_satellite
from missions.live import group_of
from missions.models import Satellite
from missions.sockets import socket_application
from tests.furnished import Furnished
from tests.visiting import visitor

# Each may do all that those before it may, except that "other" operates another satellite.
RANKS = ("public", "user", "other", "guest", "operator", "administrator", "site", "nobody")
METHODS = ("get", "post", "put", "patch", "delete")

# Who may read, and who may write. `~` is a satellite's address, and `*` a number or a name.
API = {
    "public site": "satellites/ stations/ stations/*/ stations/*/equipment/ stations/*/equipment/*/",
    "public administrator": "~ ~definition/",
    "public operator": "~elements/",
    "public public": "sids/",
    "public nobody": """~events/ ~passes/ ~position/ ~track/ ~eclipses/ ~predict/ ~latest/ ~samples/ ~gaps/
        ~frames/ ~frames/*/ ~errors/ ~alarms/ ~sources/ ~clock/ stations/*/sun/ passes/*/ passes/*/track/
        contacts/ schedule/ schema/ docs/""",
    "user user": "tokens/ tokens/*/ link-budget/",
    "other other": "stations/*/restart/ stations/*/maintenance/ stations/*/maintenance/*/",
    "guest public": "~recordings/ ~decode/",
    "guest nobody": """~definition/versions/ ~definition/versions/*/ ~audit/ ~radios/ ~jobs/ ~runs/ ~queue/
        commands/*/file/ passes/*/budget/ passes/*/report/ jobs/*/ batches/*/ runs/*/""",
    "guest operator": """~elements/*/ ~passes/import/ ~policy/ ~dashboards/ ~dashboards/*/ ~retrievals/ ~imports/
        ~commands/ ~commands/*/ ~queue/hold/ ~queue/release/ ~contact/end/ ~contact/resume/ ~batches/
        ~procedures/ ~procedures/*/ ~procedures/*/run/ ~rules/ passes/*/booking/ alarms/*/acknowledge/
        alarms/*/shelf/ jobs/*/cancel/ commands/*/ commands/*/submit/ commands/*/approve/ commands/*/cancel/
        commands/*/move/ batches/*/withdraw/ runs/*/cancel/ rules/*/ rules/*/dry-run/""",
    "guest administrator": """~definition/preview/ ~definition/transmitters/ ~crew/ ~element-source/ ~radios/*/
        ~reprocess/ recordings/*/ sources/*/strike/""",
    "administrator administrator": "~key/ ~key/rotate/",
    "site site": "users/ users/*/ stations/*/credential/ ~forwarders/ ~forwarders/*/",
    # These take a station's password.
    "nobody nobody": "station-files/ station-files/*/",
}
PAGES = {
    "public public": "login/ logout/ favicon.ico admin/login/ admin/logout/",
    "public nobody": """/ healthz metrics stations/ stations/*/ ~ ~live/ ~passes/ ~passes/past/ ~passes/*/ ~alarms/
        ~alarms/*/ ~telemetry/ ~telemetry/events/ ~telemetry/dashboards/ ~telemetry/dashboards/*/
        ~telemetry/frames/ ~telemetry/frames/*/ ~telemetry/downloads/ ~listen/ ~listen/how/ ~listen/decoder/
        ~listen/send/ ~listen/contributors/ ~parts/skies/ ~parts/arriving/ ~parts/events/ ~parts/passes/
        ~parts/status/ ~parts/chart/ ~parts/values/ ~parts/health/ ~parts/beacons/ ~parts/frames/
        ~parts/alarms/ ~parts/alarm-count/""",
    "user nobody": "account/ link-budget/",
    "guest nobody": """~passes/planning/ ~telemetry/archive/ ~parts/jobs/ ~queue/ ~queue/history/
        ~queue/diagnostics/ ~queue/files/ ~queue/reports/ ~queue/reports/*/ ~parts/commands/ ~parts/commands/*/
        ~parts/queue/ ~parts/runs/""",
    "guest operator": "~queue/history/*/ ~queue/procedures/ ~queue/procedures/*/ ~queue/rules/ ~queue/rules/*/",
    "operator operator": """~commands/new/ ~queue/hold/ ~queue/release/ ~queue/end-contact/ ~queue/resume-contact/
        ~queue/restart-station/ ~queue/batches/ ~queue/batches/*/withdraw/ ~queue/history/*/submit/
        ~queue/history/*/approve/ ~queue/history/*/cancel/ ~queue/history/*/move/ ~queue/procedures/*/run/
        ~queue/procedures/*/delete/ ~queue/runs/*/cancel/ ~queue/rules/*/delete/""",
    "administrator nobody": "~settings/ ~settings/audit/ ~settings/definition/ ~settings/definition/*/",
    "site nobody": "setup/",
}
# Who may send each of a page's forms.
_ALARMS = {"operator": "acknowledge shelve unshelve"}
TASKS = {
    "setup/": {"site": "account satellite elements station config"},
    "account/": {"user": "token revoke password authenticator confirm-authenticator remove-authenticator"},
    "link-budget/": {"user": "link links"},
    "stations/": {"site": "station"},
    "stations/*/": {"site": "config", "other": "restart maintenance remove"},
    "~passes/*/": {"operator": "book release"},
    "~passes/planning/": {"operator": "elements remove policy listing", "administrator": "source"},
    "~settings/": {"administrator": "details role key"},
    "~settings/definition/": {"administrator": "version"},
    "~settings/definition/*/": {"administrator": "version"},
    "~telemetry/": {"operator": "pin"},
    "~telemetry/dashboards/": {"operator": "unpin"},
    "~telemetry/dashboards/*/": {"operator": "unpin"},
    "~telemetry/archive/": {"operator": "import cancel", "administrator": "reprocess strike"},
    "~alarms/": _ALARMS,
    "~alarms/*/": _ALARMS,
    "~listen/decoder/": {"public": "decode"},
    "~listen/send/": {"public": "upload"},
    "~queue/diagnostics/": {"operator": "retrieve"},
}
RULES = {
    prefix + route: rule.split()
    for prefix, table in (("api/v1/", API), ("", PAGES))
    for rule, listed in table.items()
    for route in listed.split()
}


def routes(patterns=None, prefix=""):
    """Each as RULES names it, and its view's class."""
    for one in get_resolver().url_patterns if patterns is None else patterns:
        text = prefix + re.sub(r"\(\?P<\w+>[^)]*\)|<[\w:]+>", "*", str(one.pattern)).strip("^$")
        if isinstance(one, URLResolver):
            yield from routes(one.url_patterns, text)
        else:
            yield text.replace("satellites/*/", "~") or "/", getattr(one.callback, "view_class", None)


def attempts(route, view):
    """Each method and form that the route answers to, and who may use it."""
    read, write = ("site", "site") if route.startswith("admin/") and route not in RULES else RULES[route]
    for method in METHODS:
        if view is None or (hasattr(view, method) and method in view.http_method_names):
            yield method, {}, read if method == "get" else write
    for task in getattr(view, "tasks", ()):
        (needed,) = (who for who, keys in TASKS[route].items() if task.key in keys.split())
        yield "post", {"task": task.key}, needed


def verdict(client, method, url, form):
    cache.clear()
    with transaction.atomic():
        cookies = copy.deepcopy(client.cookies)
        response = getattr(client, method)(url, *([form] if method == "post" else []))
        client.cookies = cookies
        transaction.set_rollback(True)
    if response.status_code in (401, 403) or "login/?next=" in response.get("Location", ""):
        return "refused"
    return {404: "hidden", 405: "unused"}.get(response.status_code, "admitted")


@pytest.fixture
def people(satellite, examples):
    other = add_satellite((examples / "packetsat.yaml").read_text())
    clients = {"public": visitor(), **{name: visitor(name) for name in ("user", "other", "site")}}
    clients |= {role: visitor(role, satellite) for role in ("guest", "operator", "administrator")}
    other.memberships.create(user=clients["other"].user, role="operator")
    User.objects.filter(username="site").update(is_superuser=True, is_staff=True)
    return clients


def may(name, needed):
    # A satellite's guest operates nothing, so has less say over stations than any operator.
    return RANKS.index(name) >= RANKS.index(needed) and (name, needed) != ("guest", "other")


def test_every_route_has_a_rule_and_every_rule_a_route():
    assert {route for route, _ in routes() if route in RULES or not route.startswith("admin/")} == set(RULES)


def test_every_route_admits_whom_its_rule_says(satellite, station, admin, people):
    furnished, wrong = Furnished(satellite, station, admin), []
    for route, view in routes():
        url = furnished.url(route)
        for method, form, needed in attempts(route, view):
            for name, client in people.items():
                # Django's admin guards all its routes alike, and a few methods show that.
                if route.startswith("admin/") and (
                    name not in ("public", "administrator") or method not in ("get", "post")
                ):
                    continue
                found = verdict(client, method, url, form)
                if found not in (
                    ("admitted", "hidden", "unused") if may(name, needed) else ("refused", "unused")
                ):
                    wrong.append(f"{name} is {found} at {method} {route} {form}")
    assert not wrong, "\n".join(wrong)
    assert verdict(people["site"], "get", "/admin/auth/user/", {}) == "admitted"


def test_no_route_shows_a_private_satellite_to_outsiders(satellite, station, admin, people):
    furnished, wrong = Furnished(satellite, station, admin), []
    Satellite.objects.filter(pk=satellite.pk).update(private=True)
    rows = r"api/v1/(alarms|batches|commands|jobs|passes|recordings|rules|runs|sources)/"
    for route, view in routes():
        url = furnished.url(route)
        if "~" in route or re.match(rows, route):
            for method, form, _ in attempts(route, view):
                found = {verdict(people[name], method, url, form) for name in ("public", "other")}
                wrong += [f"{method} {route} {form}: {found}"] * ("admitted" in found)
        elif "logout" not in route:
            response = people["other"].get(url)
            text = b"" if response.streaming else response.content.lower()
            wrong += [f"{route} names it"] * (b"demosat" in text and route != "api/v1/schema/")
    assert not wrong, "\n".join(wrong)


@pytest.mark.django_db(transaction=True)
def test_the_socket_tells_each_what_they_may_know(satellite, people, settings, monkeypatch):
    settings.CHANNEL_LAYERS = {"default": {"BACKEND": "channels.layers.InMemoryChannelLayer"}}
    monkeypatch.setattr("missions.sockets._RECHECK_S", 0.3)

    @async_to_sync
    async def heard(name, path="/ws/satellites/demosat/", origin="http://testserver", meanwhile=lambda: None):
        cookie = people[name].cookies.output(attrs=[], header="", sep=";")
        headers = [(b"host", b"testserver"), (b"origin", origin.encode()), (b"cookie", cookie.encode())]
        socket = ApplicationCommunicator(
            socket_application, {"type": "websocket", "path": path, "headers": headers}
        )
        await socket.send_input({"type": "websocket.connect"})
        if (await socket.receive_output(30))["type"] != "websocket.accept":
            return None
        await sync_to_async(meanwhile)()
        for text, public in (("for the crew", False), ("for all", True)):
            update = {"type": "live.update", "text": text, "public": public, "crew": True}
            await get_channel_layer().group_send(group_of(satellite), update)
        said = []
        while said.count("clock") < 3 and 4403 not in said:
            message = await socket.receive_output(30)
            said.append(
                "clock" if "clock" in message.get("text", "") else message.get("text") or message["code"]
            )
        await socket.send_input({"type": "websocket.disconnect", "code": 1000})
        await socket.wait(30)
        return set(said) - {"clock"}

    assert [str(route.pattern) for route in socket_application.routes] == ["ws/satellites/<slug:slug>/", ""]
    for name in people:
        assert heard(name) == ({"for all", "for the crew"} if may(name, "guest") else {"for all"}), name
    assert heard("site", origin="https://elsewhere.example") is heard("site", path="/ws/other/") is None
    assert 4403 in heard("guest", meanwhile=people["guest"].user.memberships.all().delete)
    Satellite.objects.update(private=True)
    assert [name for name in people if heard(name)] == ["site", "operator", "administrator"]
