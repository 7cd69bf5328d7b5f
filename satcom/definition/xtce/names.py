"""Finds what a reference names, from the system that holds the reference."""

import posixpath
from collections import defaultdict
from typing import Generic, TypeVar

from satcom.errors import InputError

_T = TypeVar("_T")


class Names(Generic[_T]):
    def __init__(self, kind: str) -> None:
        self._kind = kind
        self.by_path: dict[str, _T] = {}
        self._by_name: dict[str, list[_T]] = defaultdict(list)

    def add(self, system: str, name: str, thing: _T) -> None:
        self.by_path[f"{system}/{name}"] = thing
        self._by_name[name].append(thing)

    def is_shared(self, name: str) -> bool:
        return len(self._by_name[name]) > 1

    def find(self, system: str, reference: str | None) -> _T:
        """In that system, then in each that holds it, then anywhere if only one has the name."""
        reference = (reference or "").strip()
        if (found := self.by_path.get(f"{system}/{reference}")) is not None:
            return found
        # A member of an aggregate may follow a slash as well as a dot.
        for spelling in (reference, ".".join(reference.rsplit("/", 1))):
            for depth in range(system.count("/") + 1):
                path = posixpath.normpath(posixpath.join(system, "../" * depth, spelling))
                if path in self.by_path:
                    return self.by_path[path]
            if len(alike := self._by_name.get(spelling.rpartition("/")[2], [])) == 1:
                return alike[0]
        raise InputError(f"there is no {self._kind} {reference[:100]!r}")
