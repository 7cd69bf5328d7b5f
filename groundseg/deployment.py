"""Makes what docker-compose.yml expects beside it, so that no installation has a default secret."""

import hashlib
import ipaddress
import os
import re
import secrets
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from groundseg.data_dir import BROKER_USER
from groundseg.files import refuse_existing, write_private, writing
from satcom.errors import InputError

_UNPRIVILEGED = 10001
_VALID = timedelta(days=3650)


def prepare(host: str, folder: Path) -> None:
    if not re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9.-]{0,251}[A-Za-z0-9])?", host):
        raise InputError(f"{host!r} is not a host name or an IPv4 address; leave out https:// and any port")
    state, settings = folder / "state", folder / ".env"
    for path in (state, settings):
        refuse_existing(path)
    database, broker = secrets.token_hex(24), secrets.token_hex(24)
    user, group = (os.getuid(), os.getgid()) if os.getuid() else (_UNPRIVILEGED, _UNPRIVILEGED)
    digest = hashlib.sha256(broker.encode()).hexdigest()
    files = _certificates(host) | {
        "broker/users.acl": f"user default off\nuser {BROKER_USER} on #{digest} ~* &* +@all\n"
    }
    with writing(folder):
        for name in ("", "core", "database", "broker", "proxy", "station"):
            (state / name).mkdir(mode=0o700)
        for name, text in files.items():
            write_private(state / name, text)
        for path in (state, *state.rglob("*")):
            os.chown(path, user, group)
        write_private(
            settings,
            f"GROUNDSEG_HOST={host}\nGROUNDSEG_USER={user}:{group}\n"
            f"DATABASE_PASSWORD={database}\nBROKER_PASSWORD={broker}\n",
        )


def _certificates(host: str) -> dict[str, str]:
    """The authority's key is thrown away, so it can never vouch for anything else."""
    signer, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)

    def certify(name: str, key: ec.EllipticCurvePrivateKey, purpose: x509.ExtensionType) -> str:
        issuer, subject = (
            x509.Name.from_rfc4514_string(f"CN=groundseg {one}") for one in ("authority", name)
        )
        draft = x509.CertificateBuilder(
            issuer,
            subject,
            key.public_key(),
            x509.random_serial_number(),
            now - timedelta(days=1),
            now + _VALID,
        )
        for extension, critical in (
            (x509.BasicConstraints(ca=key is signer, path_length=None), True),
            (x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False),
            (x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), False),
            (purpose, key is signer),
        ):
            draft = draft.add_extension(extension, critical)
        return draft.sign(signer, hashes.SHA256()).public_bytes(Encoding.PEM).decode()

    signs_certificates = x509.KeyUsage(False, False, False, False, False, True, False, False, False)
    files = {"authority.crt": certify("authority", signer, signs_certificates)}
    for service in ("broker", "proxy"):
        key = ec.generate_private_key(ec.SECP256R1())
        names = x509.SubjectAlternativeName([_name(host), x509.DNSName(service)])
        files[f"{service}/tls.crt"] = certify(service, key, names)
        files[f"{service}/tls.key"] = key.private_bytes(
            Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()
        ).decode()
    return files


def _name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)
