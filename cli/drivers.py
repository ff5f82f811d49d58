"""Chooses the driver that a run's options ask for."""

import sys

from ..core.spelling import find_name, suggest
from ..missions import Mission
from ..missions.runner import DriverMaker, simulator
from .exits import refuse


def choose_driver(
    mission: Mission, rig: str | None, name: str | None, shown: list[str]
) -> DriverMaker:
    """The real robot for `--rig`, a plugin's driver for `--driver`, or else the simulator.

    Each line that a real robot prints is added to `shown`.
    """

    def log(line: str) -> None:
        shown.append(line)
        print(line, file=sys.stderr)

    if rig is not None and name is not None:
        refuse("give --rig or --driver, not both")
    if rig is not None:
        from ..missions.rigs import real_robot

        return real_robot(mission, rig, log)
    if name is not None:
        found = find_name(name, mission.drivers)
        if found is None:
            hint = suggest(name, mission.drivers, "drivers from plugins")
            refuse(f"there is no driver '{name}'.{hint}")
        return mission.drivers[found]
    return simulator
