"""The entry point. A subcommand's module is imported only when it runs, so offline tools start quickly."""

import os
import sys
from importlib import import_module

import typer

from groundseg.interpreter import tune_interpreter
from satcom.errors import InputError

# Each name is a module here with a function `command`, or a Typer `app` of its own subcommands.
SUBCOMMANDS = {
    "predict": "List the passes of satellites over sites.",
    "schedule": "Choose which passes each site works.",
    "track": "Plan a rotator's path through a pass.",
    "link-budget": "Work out a link's margin.",
    "decode": "Demodulate a recording into frames.",
    "raw-log": "Convert a Pratham raw log to gain and phase.",
    "parse": "Decode packets into values with a mission definition.",
    "check": "Check a mission definition.",
    "convert": "Make a mission definition from XTCE, or transmitters from SatNOGS DB.",
    "generate-c": "Write C99 for the flight side of a mission's messages.",
    "emulate": "Fly an emulated satellite behind KISS.",
    "serve": "Run the Core.",
    "station": "Run a station.",
    "demo": "Run the Core, an emulated satellite and five stations.",
    "admin": "Add satellites, stations and users to the Core.",
    "run": "Run one of the Core's processes.",
    "prepare-deployment": "Make the secrets that docker-compose.yml needs.",
    "backup": "Write the Core's database, files and keys to one file.",
    "restore": "Fill an empty installation from a backup.",
    "move-database": "Copy the Core's database to PostgreSQL.",
}


def build_app(chosen: str | None) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback(help="A complete ground segment for small-satellite teams.")(lambda: None)
    for name, summary in SUBCOMMANDS.items():
        if name != chosen:
            app.command(name, help=summary)(lambda: None)
            continue
        module = import_module(f"groundseg.cli.{name.replace('-', '_')}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name, help=summary)
        else:
            app.command(name)(module.command)
    return app


def run(arguments: list[str]) -> int:
    """Run the command line and return its exit status."""
    app = build_app(next((word for word in arguments if not word.startswith("-")), None))
    try:
        status = app(arguments or ["--help"], prog_name="groundseg", standalone_mode=False)
        sys.stdout.flush()
    except InputError as error:
        return _refuse(str(error))
    except typer.TyperException as error:
        return _refuse(error.format_message())
    except (typer.Abort, KeyboardInterrupt):
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants; keep the exit-time flush quiet.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status if isinstance(status, int) else 0


def _refuse(message: str) -> int:
    print(f"groundseg: {' '.join(message.split())}", file=sys.stderr)
    return 2


def main() -> None:
    tune_interpreter()
    sys.exit(run(sys.argv[1:]))
