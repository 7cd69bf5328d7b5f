from pathlib import Path

from groundseg.cli.core_options import DataDirOption, HostOption, PortOption
from groundseg.launcher.core import launch


def command(port: PortOption = 8000, host: HostOption = "127.0.0.1", data_dir: DataDirOption = None) -> None:
    """Run the Core, an emulated satellite and five stations, with a pass that begins at once."""
    with launch(data_dir or Path("groundseg-demo"), host, port) as core:
        from groundseg.demo.director import Director

        director = Director(core)
        director.start()
        if not core.supervisor.run(until=director.ready):
            return
        director.tick()
        print(f"\nThe demo is running at {core.url}/satellites/demosat/\n")
        for login in director.logins.values():
            print(f"  log in as {login['username']:<9} with the password {login['password']}")
        print(f"\nAPI tokens are in {core.data.path / 'demo.json'}. Stop with Ctrl-C.", flush=True)
        core.supervisor.run(director.tick)
