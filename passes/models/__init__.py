from passes.models.elements import Elements, ElementSource, ElementsState, Feed, Forecast, Service
from passes.models.passes import Hand, Pass
from passes.models.planning import Policy, Radio, Schedule, Strategy

__all__ = [
    "ElementSource",
    "Elements",
    "ElementsState",
    "Feed",
    "Forecast",
    "Hand",
    "Pass",
    "Policy",
    "Radio",
    "Schedule",
    "Service",
    "Strategy",
]
