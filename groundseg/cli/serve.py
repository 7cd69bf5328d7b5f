from typing import Annotated

import typer

from groundseg.cli.core_options import DataDirOption, HostOption, PortOption
from groundseg.launcher.core import launch


def command(
    port: PortOption = 8000,
    host: HostOption = "127.0.0.1",
    data_dir: DataDirOption = None,
    broker_port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The embedded broker's port.")
    ] = None,
) -> None:
    """Run the Core: web, contact service and jobs, with an embedded broker and SQLite.

    DATABASE_URL and REDIS_URL select PostgreSQL and Redis instead.
    """
    with launch(data_dir, host, port, broker_port) as core:
        core.start("web", "contact", "jobs")
        if core.supervisor.run(until=core.healthy):
            from groundseg.first_run import setup_code

            if code := setup_code():
                print(f"Create the first account at {core.url}/setup/?code={code}")
            print(f"groundseg is serving at {core.url}, with its data in {core.data.path}", flush=True)
            core.supervisor.run()
