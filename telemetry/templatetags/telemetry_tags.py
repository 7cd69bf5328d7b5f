from django import template

from telemetry.pages.alarms import alarm_count

register = template.Library()

# A tag, so that a page of any app has the count without importing this one.
register.inclusion_tag("telemetry/_alarm_count.html", name="alarm_count")(alarm_count)
