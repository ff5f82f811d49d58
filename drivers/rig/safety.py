"""The one way in which servos are left safe, however a run or a command ends."""

from collections.abc import Callable

from ..driver import DriverFault
from ..interrupts import uninterrupted
from ..servos.interface import ServoFamily
from .limits import HOW_TO_DESCEND


def leave_safe(servos: ServoFamily, gripping: bool, warn: Callable[[str], None]) -> None:
    """Relax the servos, or leave them gripping. No signal breaks into it.

    `warn` is told of any torque that is left on. Raises DriverFault unless every servo confirms.
    """
    with uninterrupted():
        try:
            unconfirmed = servos.stop(gripping)
        except DriverFault:
            then = "hold their pose, torque on, until it is switched off"
            if gripping:
                then = "keep their grip"
            elif servos.has_watchdog:
                then = "stop when their watchdog trips, torque on"
            warn(f"the servos cannot be reached. If they have power, they {then}")
            raise
        if gripping:
            warn(
                f"the robot is still gripping. To bring it down, {HOW_TO_DESCEND}. "
                "If it cannot move, support it and run `serpenoid release --rig FILE`"
            )
        if unconfirmed:
            rig = servos.rig
            is_all = len(unconfirmed) == len(rig.servos)
            who = "any servo" if is_all else ", ".join(map(rig.label, unconfirmed))
            risk = "it may not be holding on" if gripping else "its torque may still be on"
            message = f"there is no answer from {who}, so {risk}"
            warn(message)
            raise DriverFault(message)
