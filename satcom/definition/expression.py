"""A small language for calibrations, derived variables and conditions.

Python's parser reads the text, and only the nodes listed here become closures: nothing is
evaluated by Python itself. With no loops, and bounds on text and integers, cost is bounded too.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

from satcom.definition.errors import ExpressionError, quote, suggest

MAX_CHARACTERS = 1000
MAX_DEPTH = 60
MAX_INTEGER_BITS = 1024

Functions = Mapping[str, Callable[..., Any]]
_Step = Callable[[Mapping[str, Any], Functions], Any]

# A middle dot may be part of an identifier, so `eps.in` parses although `in` is a keyword.
_DOT = "\N{MIDDLE DOT}"
_STRING_OR_DOTTED = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])([A-Za-z]\w*(?:\.[A-Za-z]\w*)+)""")
_CONSTANTS = {"true": True, "false": False, "pi": math.pi}
_NO_FUNCTIONS: Functions = MappingProxyType({})


def _power(base: float, exponent: float) -> float:
    if isinstance(base, int) and isinstance(exponent, int) and exponent >= 0:
        if (base.bit_length() - 1) * exponent > MAX_INTEGER_BITS:
            raise OverflowError
        return int(base**exponent)
    return math.pow(base, exponent)


def _shift_left(value: int, places: int) -> int:
    if places > MAX_INTEGER_BITS:
        raise OverflowError
    return value << places


def _round(value: float, digits: int | None = None) -> float:
    if digits is not None and abs(digits) > 300:
        raise OverflowError
    return round(value, digits)


_MATHS = "sin cos tan asin acos atan atan2 sinh cosh tanh exp log log2 log10 sqrt hypot floor ceil"
FUNCTIONS: Functions = MappingProxyType(
    {
        **{name: getattr(math, name) for name in (*_MATHS.split(), "degrees", "radians")},
        "abs": abs,
        "min": min,
        "max": max,
        "sum": sum,
        "len": len,
        "int": math.trunc,
        "round": _round,
        "pow": _power,
        "xor": operator.xor,
        "clamp": lambda value, low, high: max(low, min(high, value)),
    }
)
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.LShift: _shift_left,
    ast.RShift: operator.rshift,
}
_UNARY: dict[type, Callable[[Any], Any]] = {
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, group: item in group,
    ast.NotIn: lambda item, group: item not in group,
}


class Expression:
    """A checked expression. `names` are the values that it reads, `functions` those that it calls."""

    __slots__ = ("_run", "functions", "names", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        compiler = _Compiler()
        self._run = compiler.compile(_parse(text), depth=0)
        self.names = frozenset(compiler.names)
        self.functions = frozenset(compiler.functions)

    def evaluate(self, names: Mapping[str, Any], functions: Functions = _NO_FUNCTIONS) -> Any:
        """Work out the value. `functions` adds to the built-in ones."""
        try:
            return self._run(names, functions)
        except ExpressionError as error:
            cause = error.cause
        except ZeroDivisionError:
            cause = "division by zero"
        except OverflowError:
            cause = "a number is too large"
        except (TypeError, ValueError, LookupError) as error:
            cause = str(error)
        raise ExpressionError(f"cannot work out {quote(self.text)}: {cause}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and other.text == self.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def __str__(self) -> str:
        return self.text


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_CHARACTERS:
        raise ExpressionError(f"the expression is longer than the limit of {MAX_CHARACTERS:,} characters")
    line = text.replace("\n", " ").strip()
    source = _STRING_OR_DOTTED.sub(lambda found: found[1].replace(".", _DOT) if found[1] else found[0], line)
    try:
        return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = error.msg.split(";")[0] if isinstance(error, SyntaxError) else "it cannot be parsed"
    if symbol := re.search("[–—−×÷‘’“”]", line):
        raise ExpressionError(f"{symbol[0]} is a word processor's symbol; write one of - * / ' instead")
    if re.search(r"&&|\|\||!(?!=)", line):
        cause = "write 'and', 'or' and 'not' as words"
    elif re.search(r"(?<![=!<>])=(?!=)", line):
        cause = "write == to compare"
    raise ExpressionError(f"{quote(line)} is not an expression: {cause}")


class _Compiler:
    def __init__(self) -> None:
        self.names: set[str] = set()
        self.functions: set[str] = set()

    def compile(self, node: ast.expr, depth: int) -> _Step:
        if depth > MAX_DEPTH:
            raise ExpressionError(f"the expression is nested deeper than the limit of {MAX_DEPTH}")

        def parts(*nodes: ast.expr) -> list[_Step]:
            return [self.compile(part, depth + 1) for part in nodes]

        match node:
            case ast.Constant(value=int() | float() | str() as value):
                return lambda names, functions: value
            case ast.Name(id=word):
                return self._name(word.replace(_DOT, "."))
            case ast.BinOp(op=ast.BitXor()):
                raise ExpressionError("^ is ambiguous; write a ** b for a power, or xor(a, b)")
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return _arithmetic(_ARITHMETIC[type(op)], *parts(left, right))
            case ast.UnaryOp(sign, operand) if type(sign) in _UNARY:
                apply, (inner,) = _UNARY[type(sign)], parts(operand)
                return lambda names, functions: apply(inner(names, functions))
            case ast.BoolOp(joint, values):
                combine, terms = all if isinstance(joint, ast.And) else any, parts(*values)
                return lambda names, functions: combine(term(names, functions) for term in terms)
            case ast.Compare(left, ops, others) if all(type(op) in _COMPARISONS for op in ops):
                return _comparison([_COMPARISONS[type(op)] for op in ops], parts(left, *others))
            case ast.IfExp(test, body, orelse):
                holds, yes, no = parts(test, body, orelse)
                return lambda names, functions: (yes if holds(names, functions) else no)(names, functions)
            case ast.List(elts=members):
                items = parts(*members)
                return lambda names, functions: [item(names, functions) for item in items]
            case ast.Tuple():
                raise ExpressionError(
                    "a comma is out of place; write a list in [ ] and decimals with a point"
                )
            case ast.Subscript(value=array, slice=position):
                whole, index = parts(array, position)
                return lambda names, functions: whole(names, functions)[index(names, functions)]
            case ast.Call(func=ast.Name(id=word), args=arguments, keywords=[]):
                return self._call(word.replace(_DOT, "."), parts(*arguments))
        raise ExpressionError(
            f"{quote(ast.unparse(node).replace(_DOT, '.'))} is not allowed in an expression"
        )

    def _name(self, name: str) -> _Step:
        if name in _CONSTANTS:
            constant = _CONSTANTS[name]
            return lambda names, functions: constant
        self.names.add(name)

        def look_up(names: Mapping[str, Any], functions: Functions) -> Any:
            try:
                value = names[name]
            except KeyError:
                raise ExpressionError(f"unknown name {name!r}{suggest(name, names)}") from None
            # Otherwise `x != 1` would hold for a sensor that gave no reading.
            if value is None:
                raise ExpressionError(f"{name} has no valid value")
            return value

        return look_up

    def _call(self, name: str, arguments: list[_Step]) -> _Step:
        self.functions.add(name)

        def call(names: Mapping[str, Any], functions: Functions) -> Any:
            function = functions.get(name) or FUNCTIONS.get(name)
            if function is None:
                raise ExpressionError(f"unknown function {name!r}{suggest(name, [*functions, *FUNCTIONS])}")
            return function(*[argument(names, functions) for argument in arguments])

        return call


def _arithmetic(apply: Callable[[Any, Any], Any], left: _Step, right: _Step) -> _Step:
    def step(names: Mapping[str, Any], functions: Functions) -> Any:
        first, second = left(names, functions), right(names, functions)
        for operand in (first, second):
            # Text and lists could be multiplied until memory ran out.
            if not isinstance(operand, int | float):
                raise ExpressionError(f"{quote(operand)} is not a number")
        result = apply(first, second)
        if type(result) is int and result.bit_length() > MAX_INTEGER_BITS:
            raise OverflowError
        return result

    return step


def _comparison(tests: list[Callable[[Any, Any], Any]], terms: list[_Step]) -> _Step:
    def step(names: Mapping[str, Any], functions: Functions) -> bool:
        left = terms[0](names, functions)
        for test, term in zip(tests, terms[1:], strict=True):
            right = term(names, functions)
            if not test(left, right):
                return False
            left = right
        return True

    return step
