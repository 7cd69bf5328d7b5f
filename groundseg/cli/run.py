from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from groundseg import processes
from groundseg.cli.core_options import DataDirOption, HostOption, PortOption
from groundseg.launcher.core import choose_data_dir
from groundseg.launcher.ports import listen


class Process(StrEnum):
    WEB = "web"
    CONTACT = "contact"
    JOBS = "jobs"


def command(
    process: Process,
    port: PortOption = 8000,
    host: HostOption = "127.0.0.1",
    data_dir: DataDirOption = None,
    pulse_file: Annotated[
        Path | None, typer.Option(help="The contact service and jobs touch it while they work.")
    ] = None,
) -> None:
    """Run one of the Core's processes, for a supervisor of your own. It needs REDIS_URL, and does not migrate."""
    choose_data_dir(data_dir)
    processes.set_up_django(process)
    from missions.broker import stations_url

    stations_url()
    pulse = pulse_file.touch if pulse_file else lambda: None
    if process is Process.WEB:
        processes.web(listen(host, port))
    elif process is Process.CONTACT:
        processes.contact(pulse)
    else:
        processes.jobs(pulse)
