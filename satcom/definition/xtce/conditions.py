"""Reads XTCE's comparisons, and its sizes that depend on a parameter."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from satcom.definition.xtce.model import Comparison, Dynamic, Group, Reference
from satcom.definition.xtce.tree import Tree, number, truth, whole
from satcom.errors import InputError

MAX_BITS = 8 * 65_542
_OPERATORS = {"eq": "==", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">="}


class Conditions:
    """`key_of` turns a reference into its parameter's key."""

    def __init__(self, tree: Tree, key_of: Callable[[str | None], str]) -> None:
        self._tree, self._key_of = tree, key_of

    def group(self, element: Element) -> Group:
        members = tuple(self._member(child) for child in self._tree.each(element))
        return Group(members, either=element.tag == "ORedConditions")

    def size(self, element: Element | None) -> int | Dynamic:
        """The `FixedValue` or `DynamicValue` in `element`."""
        tree = self._tree
        if (dynamic := tree.one(element, "DynamicValue")) is not None:
            if (source := tree.one(dynamic, "ParameterInstanceRef")) is None:
                raise InputError("its size depends on something other than a parameter")
            line = getattr(tree.one(dynamic, "LinearAdjustment"), "attrib", {})
            slope, intercept = (
                number(line.get("slope", "1"), "slope"),
                number(line.get("intercept", "0"), "intercept"),
            )
            return Dynamic(self._reference(source), slope, intercept)
        fixed = tree.one(element, "FixedValue", "Fixed/FixedValue")
        if fixed is None:
            raise InputError("its size is neither a FixedValue nor a DynamicValue")
        return whole(fixed.text, "its size", -MAX_BITS, MAX_BITS)

    def _member(self, element: Element) -> Comparison | Group:
        if element.tag in ("ComparisonList", "BooleanExpression", "ANDedConditions", "ORedConditions"):
            return self.group(element)
        if element.tag == "Comparison":
            return Comparison(
                self._reference(element),
                _operator(element.get("comparisonOperator")),
                element.get("value", ""),
            )
        references = [self._reference(one) for one in self._tree.each(element, "ParameterInstanceRef")]
        if element.tag != "Condition" or not references:
            raise InputError(f"a condition by {element.tag} is not supported")
        right = references[1] if len(references) > 1 else self._tree.text(element, "Value") or ""
        return Comparison(references[0], _operator(self._tree.text(element, "ComparisonOperator")), right)

    def _reference(self, element: Element) -> Reference:
        if element.get("instance", "0") != "0":
            raise InputError("a reference to an earlier instance of a parameter is not supported")
        return Reference(
            self._key_of(element.get("parameterRef")), truth(element, "useCalibratedValue", True)
        )


def _operator(text: str | None) -> str:
    operator = _OPERATORS.get(text or "eq", text or "")
    if operator not in _OPERATORS.values():
        raise InputError(f"{operator[:20]!r} is not a comparison")
    return operator
