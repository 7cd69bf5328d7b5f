from django import template

from missions.display import countdown_text
from passes.models import Pass
from passes.pages.listing import status

register = template.Library()

# A tag, so that a page of any app has the bar without importing this one.
register.inclusion_tag("passes/_status.html", name="link_status")(status)


@register.filter
def duration(one: Pass) -> str:
    return countdown_text(round((one.los - one.aos).total_seconds()))


@register.filter
def bearing(azimuth_deg: float) -> str:
    point = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")[round(azimuth_deg / 45) % 8]
    return f"{round(azimuth_deg) % 360}° {point}"
