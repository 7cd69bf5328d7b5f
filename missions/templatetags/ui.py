"""Navigation and times, for every page."""

from datetime import datetime

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from missions.display import age_text, countdown_text

register = template.Library()


@register.simple_tag(takes_context=True)
def tab(context: template.RequestContext, url_name: str, label: str) -> str:
    """An entry of a satellite's navigation."""
    url = reverse(url_name, args=[context["satellite"].slug])
    current = "page" if context.request.path == url else "false"
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, current, label)


@register.simple_tag
def moment(time: datetime) -> str:
    """A UTC time, with its date unless that is today."""
    full = f"{time:%Y-%m-%d %H:%M:%S}"
    shown = f"{time:%H:%M:%S}" if time.date() == timezone.now().date() else full
    return format_html('<time datetime="{}" title="{} UTC">{}</time>', time.isoformat(), full, shown)


@register.simple_tag
def age(time: datetime) -> str:
    text = age_text((timezone.now() - time).total_seconds())
    return format_html('<time datetime="{}" data-age>{}</time>', time.isoformat(), text)


@register.simple_tag
def countdown(time: datetime) -> str:
    text = countdown_text((time - timezone.now()).total_seconds())
    return format_html('<time datetime="{}" data-countdown>{}</time>', time.isoformat(), text)


@register.filter
def megahertz(frequency_hz: int) -> str:
    return f"{frequency_hz / 1e6:.10g} MHz"
