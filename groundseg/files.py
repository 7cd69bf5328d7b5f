"""Writing files that a user named, and files that hold secrets."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satcom.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal into an error that names `path`."""
    try:
        yield
    except OSError as error:
        # The reader of our own output has gone, which is no fault of the file.
        if isinstance(error, BrokenPipeError) and not path.is_fifo():
            raise
        raise InputError(f"cannot be written: {error.strerror}", source=str(path)) from error


def refuse_existing(path: Path) -> None:
    if path.exists():
        raise InputError("already exists, and is left as it is", source=str(path))


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, readable by its owner alone."""
    private_draft(path, text).replace(path)


def private_draft(path: Path, text: str) -> Path:
    """A file beside `path` that is already on the disk."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    with os.fdopen(descriptor, "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(descriptor)
    return Path(name)
