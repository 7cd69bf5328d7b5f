"""Adds, changes and deletes rules."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction

from commands.models import Rule
from commands.rules.matching import check_rule
from missions.audit import audit
from missions.definitions import Versions

SETTINGS = (
    "name",
    "enabled",
    "trigger",
    "condition",
    "action",
    "target",
    "arguments",
    "cooldown_s",
    "max_age_s",
)


@transaction.atomic
def save_rule(rule: Rule, author: User, now: datetime) -> None:
    """Whoever saves a rule is the author of what it queues, and so cannot also approve that."""
    # A rule that the definition has outgrown can still be switched off.
    if rule.enabled or rule.pk is None:
        check_rule(rule, Versions(rule.satellite).at(now.timestamp()))
    rule.author = author
    rule.save(update_fields=[*SETTINGS, "author"] if rule.pk else None)
    audit(
        author.username,
        rule.satellite,
        "save rule",
        rule,
        now,
        **{name: getattr(rule, name) for name in SETTINGS},
    )


@transaction.atomic
def delete_rule(rule: Rule, author: User, now: datetime) -> None:
    audit(author.username, rule.satellite, "delete rule", rule, now)
    rule.delete()
