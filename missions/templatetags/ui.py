"""Navigation and times, for every page."""

from datetime import datetime

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import slugify

from missions.display import age_text, countdown_text, elapsed_text, value_text
from satcom.definition import Value

register = template.Library()


@register.simple_tag(takes_context=True)
def tab(context: template.RequestContext, url_name: str, label: str, exact: bool = False) -> str:
    """An entry of a satellite's navigation. Unless `exact`, it is also marked on the pages below it."""
    url, here = reverse(url_name, args=[context["satellite"].slug]), context.request.path
    current = "page" if here == url else "true" if here.startswith(url) and not exact else "false"
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, current, label)


@register.inclusion_tag("parts/_action.html", takes_context=True)
def action(
    context: template.RequestContext,
    url: str,
    label: str,
    confirm: str = "",
    look: str = "",
    name: str = "",
    **values: object,
) -> dict[str, object]:
    """A button that posts `values` to a `SatelliteAction`. `name` is what a screen reader calls it."""
    given = {key: "" if value is None else value for key, value in values.items()}
    button = {"url": url, "label": label, "confirm": confirm, "look": look, "name": name, "values": given}
    # The id lets the button keep the focus when its part of the page is replaced.
    return button | {"id": slugify(f"{url} {name or label}"), "csrf_token": context.get("csrf_token")}


@register.inclusion_tag("parts/_task.html", takes_context=True)
def task(context: template.RequestContext, name: str) -> dict[str, object]:
    """The panel of one of the page's tasks, if the visitor may do it."""
    page, form = context["view"], context.get("posted")
    if form is None or form.key != name:
        chosen = next(one for one in page.tasks if one.key == name)
        form = chosen(page) if chosen.offered(page) else None
    return {"form": form, "csrf_token": context.get("csrf_token")}


@register.inclusion_tag("parts/_task_button.html", takes_context=True)
def task_button(
    context: template.RequestContext, name: str, label: str, of: str = "", **values: object
) -> dict[str, object]:
    """A button that posts `values` to one of the page's tasks. `of` tells a screen reader which row's it is."""
    button = {"label": label, "of": of, "values": values | {"task": name}}
    return button | {"csrf_token": context.get("csrf_token")}


@register.simple_tag
def elapsed(time: datetime) -> str:
    text = elapsed_text((timezone.now() - time).total_seconds())
    return format_html('<time datetime="{}" data-elapsed>{}</time>', time.isoformat(), text)


@register.filter
def reading(value: Value) -> str:
    return value_text(value)


@register.filter
def quantity(name: str) -> str:
    """`azimuth_deg` is the quantity `azimuth`, in the unit `°`."""
    return words(name.rpartition("_")[0] if unit(name) else name)


@register.filter
def unit(name: str) -> str:
    return {"deg": "°", "hz": " Hz", "db": " dB"}.get(name.rpartition("_")[2], "")


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")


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
