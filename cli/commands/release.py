"""`serpenoid release`: turns the servos' torque off."""

from typing import Annotated

import typer

from ..exits import DRIVER_FAULT, INTERRUPTED, refuse
from ..options import Plugins
from ..rigs import RigPath, can_ask, open_rig, reporting_faults, servos_of
from . import ROBOTS

GROUP = ROBOTS


def command(
    rig: RigPath,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    plugins: Plugins = None,
) -> None:
    """Turn every servo's torque off. A robot on a pole will fall, so support it first.

    Example: serpenoid release --rig rig.yaml
    """
    file = open_rig(rig, plugins)
    loaded = file.rig
    if can_ask() and not yes and not typer.confirm("The robot will go limp. Ready?", err=True):
        raise typer.Exit(INTERRUPTED)
    with reporting_faults(), servos_of(file) as servos:
        unconfirmed = servos.stop(gripping=False)
    if unconfirmed:
        everyone = len(unconfirmed) == len(loaded.servos)
        who = "any servo" if everyone else ", ".join(map(loaded.label, unconfirmed))
        refuse(f"there is no answer from {who}, so its torque may still be on", DRIVER_FAULT)
    print(file.family.relaxing or f"all {len(loaded.servos)} servos are relaxed")
