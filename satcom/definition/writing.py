"""Writes parts of a definition that were converted from other formats."""

import re
from collections.abc import Container
from itertools import count
from typing import Any

import yaml

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Dumper(_DUMPER):  # type: ignore[misc, valid-type]
    def ignore_aliases(self, data: Any) -> bool:
        return True


def to_yaml(data: dict[str, Any]) -> str:
    return str(
        yaml.dump(
            data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
        )
    )


def unique_name(text: str, taken: Container[str]) -> str:
    """The nearest name that a definition allows and that is free."""
    name = re.sub(r"[^A-Za-z0-9_]+", "_", text).strip("_")
    name = (name if name[:1].isalpha() else f"x{name}")[:58]
    return next(one for one in (f"{name}_{n}" if n > 1 else name for n in count(1)) if one not in taken)
