"""The error that every reader of users' input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line: the file, the place and the cause."""

    def __init__(self, cause: str, *, source: str | None = None, line: int | None = None) -> None:
        self.cause = cause
        self.source = source
        self.line = line
        place = ", ".join(part for part in (source, None if line is None else f"line {line}") if part)
        super().__init__(f"{place}: {cause}" if place else cause)
