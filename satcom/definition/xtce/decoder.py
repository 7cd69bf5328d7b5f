"""Decodes packets by walking a database's containers from a root to the one that fits."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

from satcom.definition.errors import suggest
from satcom.definition.xtce.model import Container, Database, Entry, Parameter, Reference
from satcom.definition.xtce.steps import Run, Step, fixed_step, is_fixed, varying_step
from satcom.definition.xtce.values import Test, Values, compile_test
from satcom.errors import InputError

_MAX_SHORTCUTS = 4096


class Decoded(NamedTuple):
    """Keyed by parameter. `raw` and `values` may be one dict."""

    container: str
    raw: Values
    values: Values
    bits: int


def roots_of(database: Database, name: str | None) -> list[Container]:
    """The named container, or else those that extend none and that none includes."""
    if name is not None:
        wanted = name.rpartition("/")[2]
        if not (named := [one for one in database.containers if one.name == wanted]):
            raise InputError(
                f"has no container {name[:100]!r}{suggest(name, (one.name for one in database.containers))}"
            )
        return named
    included = {entry.container for one in database.containers for entry in one.entries}
    roots = [one for one in database.containers if one.base is None and one not in included]
    if not (roots := [one for one in roots if one.children or not one.abstract]):
        raise InputError("has no container of telemetry")
    return roots


def flat_entries(container: Container) -> Iterator[Entry]:
    """Its own entries, with those of the containers that it includes in their places."""
    if container.flaw:
        raise InputError(f"the container {container.name} cannot be read: {container.flaw}")
    for entry in container.entries:
        if entry.container and not (entry.location or entry.condition):
            yield from (inner for one in entry.container.lineage() for inner in flat_entries(one))
        else:
            yield entry


def _plain(entry: Entry) -> Parameter | None:
    plain = entry.parameter and is_fixed(entry.parameter.type) and not (entry.location or entry.condition)
    return entry.parameter if plain else None


class PacketDecoder:
    """Containers are compiled when a packet first needs them."""

    def __init__(self, database: Database, root: str | None = None) -> None:
        self._parameters, self.roots = database.parameters, roots_of(database, root)
        self._steps, self._choices = cache(self._compile_steps), cache(self._compile_choices)
        self._flatten = cache(self._compile_flat)
        # By the leading bytes and the mask of the bits in them that chose a container: what they chose.
        self._shortcuts: dict[tuple[int, int], dict[int, tuple[str, Run]]] = {}

    def decode(self, data: bytes) -> Decoded:
        """Raises `InputError` if no container fits. Bytes after the last field are left alone."""
        for (size, mask), known in self._shortcuts.items():
            if (found := known.get(int.from_bytes(data[:size]) & mask)) and found[1].bits <= 8 * len(data):
                return Decoded(found[0], *found[1].decode(data, 0), found[1].bits)
        if len(self.roots) == 1:
            return self._walk(self.roots[0], data)
        fits, failures = [], []
        for root in self.roots:
            try:
                fits.append((bool(root.children), self._walk(root, data)))
            except InputError as error:
                failures.append(error)
        # A container that was chosen by criteria outranks one that fits any bytes.
        best = [found for chosen, found in fits if chosen] or [found for _, found in fits]
        if len(best) > 1:
            best = [found for found in best if (found.bits + 7) // 8 == len(data)] or best
        if len(best) > 1:
            raise InputError(
                f"both {best[0].container} and {best[1].container} fit it; name the root container"
            )
        if not best:
            raise failures[0]
        return best[0]

    def _walk(self, root: Container, data: bytes) -> Decoded:
        raw: Values = {}
        values: Values = {}
        position, container = 0, root
        pending = root.lineage()
        while pending:
            container = pending.pop(0)
            for step in self._steps(container):
                position = step(data, position, raw, values)
            pending = pending or [child for test, child in self._choices(container) if test(raw, values)][:2]
            if len(pending) == 2 and pending[0].base is pending[1].base:
                raise InputError(f"both {pending[0].name} and {pending[1].name} fit it")
        if container.abstract and (container.children or container is not root):
            keys = {
                one.left.key: None for child in container.children for one in child.criteria.comparisons()
            }
            seen = ", ".join(f"{key} {values[key]!r}" for key in list(keys)[:5] if key in values)
            raise InputError(
                f"no container under {container.name} fits it" + (f", with {seen}" if seen else "")
            )
        if len(self.roots) == 1 and (flat := self._flatten(container)):
            size, mask, run = flat
            if len(known := self._shortcuts.setdefault((size, mask), {})) < _MAX_SHORTCUTS:
                known[int.from_bytes(data[:size]) & mask] = (container.name, run)
        return Decoded(container.name, raw, values, position)

    def _compile_choices(self, container: Container) -> list[tuple[Test, Container]]:
        return [(compile_test(child.criteria, self._parameters), child) for child in container.children]

    def _compile_steps(self, container: Container) -> list[Step]:
        steps: list[Step] = []
        for plain, group in groupby(flat_entries(container), lambda entry: _plain(entry) is not None):
            entries = list(group)
            fields = [one for entry in entries if (one := entry.parameter)]
            steps += [fixed_step(fields)] if plain else map(self._step, entries)
        return steps

    def _step(self, entry: Entry) -> Step:
        if entry.parameter:
            inner = [varying_step(entry.parameter, self._parameters)]
        else:
            inner = [
                step
                for one in (entry.container.lineage() if entry.container else ())
                for step in self._steps(one)
            ]
        wanted = compile_test(entry.condition, self._parameters) if entry.condition else None
        origin, offset = entry.location or ("previousEntry", 0)

        def step(data: bytes, position: int, raw: Values, values: Values) -> int:
            if wanted is None or wanted(raw, values):
                if (position := offset + (position if origin == "previousEntry" else 0)) < 0:
                    raise InputError("a field's location is before the start")
                for one in inner:
                    position = one(data, position, raw, values)
            return position

        return step

    def _compile_flat(self, container: Container) -> tuple[int, int, Run] | None:
        """Where all its fields are fixed, one run reads them, and the same deciding bits lead to it again."""
        lineage = container.lineage()
        fields = [_plain(entry) for one in lineage for entry in flat_entries(one)]
        parameters = [one for one in fields if one]
        if len(parameters) < len(fields):
            return None
        compared = [
            one for parent in lineage for child in parent.children for one in child.criteria.comparisons()
        ]
        deciding = {
            side.key for one in compared for side in (one.left, one.right) if isinstance(side, Reference)
        }
        spans, end = [], 0
        for one in parameters:
            start, end = end, end + (one.type.bits if isinstance(one.type.bits, int) else 0)
            spans += [(start, end)] if one.key in deciding else []
        size = (spans[-1][1] + 7) // 8 if spans else 0
        return size, sum((1 << end - start) - 1 << 8 * size - end for start, end in spans), Run(parameters, 0)
