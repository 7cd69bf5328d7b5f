from cryptography.fernet import Fernet

from commands import keys
from commands.models import Keyring

KEY, NEXT = "ab" * 32, "cd" * 32
URL = "/api/v1/satellites/demosat/key/"


def test_key_goes_in_and_never_comes_out(api, satellite):
    assert api("operator", satellite).put(URL, {"key": KEY}).status_code == 403
    admin = api("administrator", satellite)
    replies = [
        admin.put(URL, {"key": KEY}),
        admin.post(f"{URL}rotate/", {"key": NEXT}),
        admin.put(URL, {"key": KEY[1:]}),
    ]
    replies += [
        admin.post(f"{URL}rotate/", {"key": KEY}),
        admin.get(URL),
        admin.get("/api/v1/satellites/demosat/events/"),
    ]
    assert [reply.status_code for reply in replies] == [200, 200, 400, 409, 200, 200]
    exposed = "".join(reply.text for reply in replies) + str(Keyring.objects.values().get())
    assert "abababab" not in exposed and "cdcdcdcd" not in exposed
    assert [key.secret.hex() for key in keys.keys_of(satellite)] == [KEY, NEXT]


def test_encryption_key_can_be_replaced(api, satellite, settings):
    api("admin").put(URL, {"key": KEY})
    newer = Fernet.generate_key().decode()
    settings.ENCRYPTION_KEYS = [newer, *settings.ENCRYPTION_KEYS]
    assert keys.encrypt_again() == 1
    settings.ENCRYPTION_KEYS = [newer]
    assert keys.keys_of(satellite)[0].secret.hex() == KEY
