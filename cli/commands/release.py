"""`serpenoid release`: turns the servos' torque off."""

from typing import Annotated

import typer

from ..exits import INTERRUPTED
from ..options import Plugins
from ..rigs import RigPath, can_ask, open_rig, reporting_faults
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
    from ...drivers.rig.safety import leave_safe

    file = open_rig(rig, plugins)
    if can_ask() and not yes and not typer.confirm("The robot will go limp. Ready?", err=True):
        raise typer.Exit(INTERRUPTED)
    with reporting_faults(), file.servos() as servos:
        leave_safe(servos, gripping=False, warn=lambda text: None)  # Its fault says as much.
    print(file.family.relaxing or f"all {len(file.rig.servos)} servos are relaxed")
