from stations.models.equipment import Equipment, Maintenance
from stations.models.station import (
    Link,
    LinkState,
    Profile,
    RejectedReport,
    ServiceLease,
    SpoolPosition,
    Station,
    Trouble,
)

__all__ = [
    "Equipment",
    "Link",
    "LinkState",
    "Maintenance",
    "Profile",
    "RejectedReport",
    "ServiceLease",
    "SpoolPosition",
    "Station",
    "Trouble",
]
