"""Fills in the templates. They spell the prefix `gs_` and `GS_`, so that they read as the C they are."""

import re
from dataclasses import dataclass
from importlib.resources import files

import jinja2

from satcom.definition.cgen import incp_structs, spelling
from satcom.definition.cgen.catalogue import Catalogue
from satcom.definition.mission import Mission
from satcom.protocols.incp import auth, messages
from satcom.protocols.link_format import LinkFormat

_MODULES = {"incp": ("wire", "csp", "incp", "auth", "ledger"), "csp": ("wire", "csp")}
_BANNER = "/* Written by groundseg generate-c. Change the mission definition, not this file. */\n\n"


@dataclass(frozen=True)
class Generated:
    """`files` maps each file's name to its text."""

    files: dict[str, str]
    catalogue: Catalogue


def generate(mission: Mission, prefix: str | None = None) -> Generated:
    prefix = spelling.choose_prefix(prefix, mission.name)
    environment = _environment(prefix)
    modules = _MODULES.get(mission.link.protocol, ("wire",))
    results_bytes = max((command.results.size_bytes for command in mission.commands.values()), default=0)
    environment.globals.update(
        mission=mission,
        modules=modules,
        auth=auth,
        messages=incp_structs.message_structs(prefix),
        entries=incp_structs.entry_structs(prefix),
        codes=list(incp_structs.constants(prefix)),
        max_body_bytes=LinkFormat.of(mission).max_body_bytes,
        outcome_bytes=max(
            messages.FunctionRet.fixed.size + results_bytes, messages.DiagnosticStart.fixed.size
        ),
    )

    def render(module: str, **context: object) -> dict[str, str]:
        names = (f"{module}.h", f"{module}.c")
        return {f"{prefix}_{n}": _BANNER + environment.get_template(f"{n}.j2").render(context) for n in names}

    texts = {name: text for module in modules for name, text in render(module).items()}
    # The mission's names give way to any that the rest of the code uses.
    own = "".join([*texts.values(), *(_source(f"mission.{kind}.j2", prefix) for kind in "hc")])
    catalogue = Catalogue(mission, prefix, re.findall(r"\w+", own))
    c_types = {member.c_type for struct in catalogue.structs.values() for member in struct.members}
    return Generated(texts | render("mission", catalogue=catalogue, c_types=c_types), catalogue)


def _source(name: str, prefix: str) -> str:
    text = files(__package__).joinpath("templates", name).read_text(encoding="utf-8")
    return re.sub(r"\b(gs|GS)(?=_)", lambda found: prefix if found[0] == "gs" else prefix.upper(), text)


def _environment(prefix: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: _source(name, prefix)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        comment=spelling.comment,
        literal=spelling.literal,
        initialiser=spelling.initialiser,
        snake_case=incp_structs.snake_case,
    )
    return environment
