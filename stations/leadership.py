"""Lets one contact service work while any others stand by."""

from datetime import timedelta

from django.db import connection
from django.db.models import Q
from django.db.models.functions import Now

from stations.models import ServiceLease

_NAME = "contact"
TERM = timedelta(seconds=6)


def hold(holder: str) -> bool:
    """Take or renew the lease, by the database's clock.

    Inside a transaction the row stays locked, so a deposed service can commit nothing and so sends nothing.
    """
    ours_or_free = Q(holder=holder) | Q(expires_at__lt=Now())
    if ServiceLease.objects.filter(ours_or_free, name=_NAME).update(holder=holder, expires_at=Now() + TERM):
        return True
    return ServiceLease.objects.get_or_create(
        name=_NAME, defaults={"holder": holder, "expires_at": Now() + TERM}
    )[1]


def never_hang() -> None:
    """Have PostgreSQL end this connection if it stalls in a transaction, which would keep the lease locked."""
    if connection.vendor == "postgresql":
        connection.cursor().execute(f"SET idle_in_transaction_session_timeout = '{TERM.seconds}s'")


def renew(holder: str) -> bool:
    """Fails if anyone else has held the lease meanwhile, since what this holder remembers is then stale."""
    return bool(ServiceLease.objects.filter(name=_NAME, holder=holder).update(expires_at=Now() + TERM))


def resign(holder: str) -> None:
    ServiceLease.objects.filter(name=_NAME, holder=holder).delete()


def someone_leads() -> bool:
    return ServiceLease.objects.filter(name=_NAME, expires_at__gte=Now()).exists()
