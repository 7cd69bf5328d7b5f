"""The newest values that came through trusted stations. Nothing else may decide what is sent."""

from collections.abc import Iterable, Mapping

from satcom.definition import Expression, Value
from satcom.errors import InputError


class Knowledge:
    def __init__(self) -> None:
        self._known: dict[str, tuple[float, Value]] = {}

    def learn(self, name: str, value: Value, time_s: float) -> bool:
        """False, and nothing changes, if a newer value is known."""
        newest = name not in self._known or time_s >= self._known[name][0]
        if newest:
            self._known[name] = (time_s, value)
        return newest

    def values(self, condition: Expression) -> dict[str, Value]:
        return self.of(sorted(condition.names))

    def of(self, names: Iterable[str]) -> dict[str, Value]:
        return {name: self._known[name][1] for name in names if name in self._known}

    def holds(self, condition: Expression, given: Mapping[str, Value], since_s: float) -> bool | None:
        """None while any variable that it reads has no value from `since_s` on. An invalid value fails it."""
        if any(
            name not in self._known or self._known[name][0] < since_s
            for name in condition.names - given.keys()
        ):
            return None
        try:
            return bool(condition.evaluate(self.values(condition) | dict(given)))
        except InputError:
            return False

    def outcome(
        self, condition: Expression, given: Mapping[str, Value], since_s: float, timeout_s: float
    ) -> bool | None:
        """True once it holds. False only once values from after the timeout show that it does not."""
        return self.holds(condition, given, since_s) or self.holds(condition, given, since_s + timeout_s)

    def explain(self, condition: Expression) -> str:
        values = ", ".join(f"{name} is {value!r}" for name, value in self.values(condition).items())
        return f"{condition} ({values})" if values else str(condition)
