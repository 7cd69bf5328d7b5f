"""Coverage-guided fuzzing of one parser. It needs the `fuzz` extra, and stops at the first fault."""

import argparse
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["satcom", "telemetry", "workers", "commands"]):
    from scratch_core import scratch_database

    from satcom.errors import InputError
    from tests.fuzzing.targets import TARGETS, report_fuzzer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=[*TARGETS, "reports"])
    parser.add_argument("--seconds", type=int, default=180)
    options = parser.parse_args()
    with scratch_database(), tempfile.TemporaryDirectory() as corpus:
        target, seeds = TARGETS.get(options.target) or report_fuzzer()
        for number, seed in enumerate(seeds):
            Path(corpus, str(number)).write_bytes(seed)

        def refuses_or_reads(data):
            with suppress(InputError):
                target(data)

        limits = [f"-max_total_time={options.seconds}", "-timeout=20", "-print_final_stats=1"]
        atheris.Setup([sys.argv[0], corpus, *limits], refuses_or_reads)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
