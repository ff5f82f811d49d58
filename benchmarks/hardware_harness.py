"""What the hardware benchmarks share: running a mission against an emulator in another process."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from report import Row, report

from serpenoid.core.arrays import Array

SERPENOID = [sys.executable, "-m", "serpenoid.cli"]


class Outcome(NamedTuple):
    code: int
    summary: dict[str, Any]
    truth: dict[str, Any]


def on_emulator(
    options: Sequence[str], linger: float = 0.0, mission: str = "rescue", shared: Sequence[str] = ()
) -> Outcome:
    """Run a mission, with the emulator given `options` and serving for `linger` seconds more.

    Both commands are given the `shared` options.
    """
    with tempfile.TemporaryDirectory() as folder:
        rig = Path(folder, "rig.yaml")
        command = [*SERPENOID, "emulate", mission, "--rig-out", rig, *options, *shared]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as emulator:
            try:
                while not rig.exists() and emulator.poll() is None:
                    time.sleep(0.1)
                command = [*SERPENOID, "run", mission, "--rig", rig, "--json", *shared]
                ran = subprocess.run(command, capture_output=True, cwd=folder)
                time.sleep(linger)
            finally:
                emulator.terminate()
            truth = json.loads(emulator.communicate()[0])
    return Outcome(ran.returncode, json.loads(ran.stdout), truth)


def overruns_of(outcomes: Sequence[Outcome]) -> float:
    overruns = sum(each.summary["driver"]["overruns"] for each in outcomes)
    return overruns / sum(each.summary["ticks"] for each in outcomes)


@contextmanager
def mission_file(text: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mission.yaml")
        path.write_text(text)
        yield str(path)


def centre_height(backbone: Array) -> float:
    return float((backbone[1:, 2] + backbone[:-1, 2]).mean() / 2)


def run_sections(usage: str | None, *sections: Callable[[], Iterator[Row]]) -> None:
    """Report the sections that the command line names, or else all of them."""
    parts = {part.__name__: part for part in sections}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(usage)
    report(row for name in sys.argv[1:] or parts for row in parts[name]())
