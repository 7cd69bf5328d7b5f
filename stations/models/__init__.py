from stations.models import equipment
from stations.models.station import (
    Link,
    LinkState,
    Profile,
    RejectedReport,
    ServiceLease,
    SpoolPosition,
    Station,
)

__all__ = [
    "Link",
    "LinkState",
    "Profile",
    "RejectedReport",
    "ServiceLease",
    "SpoolPosition",
    "Station",
    "equipment",
]
