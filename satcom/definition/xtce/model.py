"""What an XTCE database says, in its own terms."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Reference:
    """A parameter that was decoded earlier in the packet, by its key."""

    key: str
    calibrated: bool


@dataclass(frozen=True)
class Comparison:
    left: Reference
    operator: str
    right: str | Reference


@dataclass(frozen=True)
class Group:
    """It holds if all of its members do or, with `either`, if any does."""

    members: tuple["Comparison | Group", ...] = ()
    either: bool = False

    def comparisons(self) -> Iterator[Comparison]:
        for member in self.members:
            yield from member.comparisons() if isinstance(member, Group) else [member]


@dataclass(frozen=True)
class Dynamic:
    """A size worked out from a parameter."""

    source: Reference
    slope: float = 1
    intercept: float = 0


@dataclass(frozen=True)
class Curve:
    """Coefficients by exponent, or else points joined by lines or, with `steps`, held flat."""

    terms: tuple[tuple[int, float], ...] = ()
    points: tuple[tuple[float, float], ...] = ()
    steps: bool = False
    extrapolate: bool = False


@dataclass(frozen=True)
class Alarm:
    """Each level is the range that is in order, or the states that are not."""

    warning: list[Any]
    critical: list[Any]
    persistence: int = 1
    context: Group | None = None


@dataclass(eq=False)
class DataType:
    """`encoding` is a name of XTCE's for a number, or `string` or `binary`. `flaw` says why it cannot be read."""

    kind: str
    encoding: str = "unsigned"
    bits: int | Dynamic = 8
    little: bool = False
    unit: str = ""
    description: str = ""
    curve: Curve | None = None
    context_curves: list[tuple[Group, Curve]] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    charset: str = "utf-8"
    terminator: bytes | None = None
    size_tag_bits: int = 0
    epoch: str | None = None
    count: int | Dynamic | None = None
    members: dict[str, "DataType"] = field(default_factory=dict)
    alarms: list[Alarm] = field(default_factory=list)
    valid_range: tuple[float | None, float | None] = (None, None)
    initial: str | None = None
    flaw: str = ""


@dataclass(eq=False)
class Parameter:
    """`key` is its name, or its whole path where two systems use the same name."""

    key: str
    system: str
    type: DataType
    description: str = ""


@dataclass(eq=False)
class Entry:
    """A parameter, an included container, or a command's fixed bits. `location` moves it from where it would fall."""

    parameter: Parameter | None = None
    container: "Container | None" = None
    fixed: tuple[int, int] | None = None
    location: tuple[str, int] | None = None
    condition: Group | None = None


@dataclass(eq=False)
class Container:
    name: str
    abstract: bool = False
    description: str = ""
    entries: list[Entry] = field(default_factory=list)
    base: "Container | None" = None
    criteria: Group = Group()
    children: list["Container"] = field(default_factory=list)
    flaw: str = ""

    def lineage(self) -> list["Container"]:
        """From the outermost base down to itself."""
        return [*(self.base.lineage() if self.base else []), self]


@dataclass(eq=False)
class MetaCommand:
    """`entries` include those of its bases, and `assigned` the arguments that it or they have fixed."""

    name: str
    system: str
    description: str = ""
    hazardous: bool = False
    entries: list[Entry] = field(default_factory=list)
    assigned: dict[str, str] = field(default_factory=dict)
    flaw: str = ""


@dataclass
class Database:
    name: str
    parameters: dict[str, Parameter]
    containers: list[Container]
    commands: list[MetaCommand]
    unsupported: list[str]
