"""JSON that is safe to walk and to store."""

import re
from typing import Any

from rest_framework import parsers
from rest_framework.exceptions import ParseError

MAX_DEPTH = 20
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class JSONParser(parsers.JSONParser):
    def parse(self, *arguments: Any, **options: Any) -> Any:
        too_deep = ParseError(f"The JSON is nested more than {MAX_DEPTH} levels deep.")
        try:
            data = super().parse(*arguments, **options)
        except RecursionError:
            raise too_deep from None
        level: list[Any] = [data]
        for _ in range(MAX_DEPTH + 1):
            if any(isinstance(one, str) and _UNSTORABLE.search(one) for one in level):
                raise ParseError("The JSON holds a NUL or half of a surrogate pair.")
            level = [inner for one in level for inner in _members(one)]
        if level:
            raise too_deep
        return data


def _members(value: object) -> list[Any]:
    if isinstance(value, dict):
        return [*value, *value.values()]
    return value if isinstance(value, list) else []
