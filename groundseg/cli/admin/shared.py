"""What the subcommands of `groundseg admin` have in common."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from groundseg.files import refuse_existing, write_private, writing
from groundseg.launcher.core import open_core
from satcom.definition.errors import suggest
from satcom.errors import InputError

if TYPE_CHECKING:
    from django.db.models import Model

    from missions.models import Satellite

Slug = Annotated[str, typer.Argument(help="The satellite's slug.")]


def open_now(data_dir: Path | None) -> datetime:
    open_core(data_dir)
    return datetime.now(UTC)


def find_satellite(slug: str) -> "Satellite":
    from missions.models import Satellite

    found = Satellite.objects.filter(slug=slug).first()
    if found is None:
        raise InputError(
            f"there is no satellite {slug!r}{suggest(slug, Satellite.objects.values_list('slug', flat=True))}"
        )
    return found


def save_valid(row: "Model") -> None:
    from django.core.exceptions import ValidationError

    try:
        row.full_clean()
    except ValidationError as error:
        raise InputError(
            "; ".join(f"{name}: {texts[0]}" for name, texts in error.message_dict.items())
        ) from None
    row.save()


def write_secret(path: Path, text: str) -> None:
    refuse_existing(path)
    with writing(path):
        write_private(path, text)
