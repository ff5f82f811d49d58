"""Winds onto a pole, climbs or descends it by feel, and gets off (Rollinson and Choset)."""

from typing import Annotated

from ...core.climbing.coil import standing_height
from ...core.climbing.gait_parameters import (
    climbing_coil,
    grip_shortfall,
    thickest_pole,
    thinnest_pole,
)
from ...core.quantities.kinds import (
    LENGTH,
    NOT_NEGATIVE,
    POSITIVE,
    AngularSpeed,
    Duration,
    JointAngle,
    Length,
    PoleName,
    show,
)
from ..context import Context
from ..control.climber import Climber
from ..control.helix_controller import Compliance
from ..control.routine import Routine
from ..review_context import ReviewContext
from .pole_gait import PoleGait


class PoleClimb(PoleGait):
    """Winds onto a pole if on the ground, then climbs or descends to a height."""

    shorthand = "height"
    pole: PoleName | None = None
    """The pole to climb. The default is the nearest."""
    height: Annotated[Length, NOT_NEGATIVE]
    """The height of the body's centre. 0 gets off the pole and rolls clear of it."""
    compliance: Compliance = "full"
    """What yields to the world: the coil's shape and its phase, its shape alone, or nothing."""
    squeeze: Annotated[JointAngle, POSITIVE] | None = None
    """How much tighter than the felt coil to command. The default suits the robot's weight."""
    phase_rate: Annotated[AngularSpeed, POSITIVE] | None = None
    """The fastest that the body may roll. The default is all that the servos can follow."""
    patience: Annotated[Duration, POSITIVE] = 30.0
    """How long to wait while held still, before failing."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        _review_climb(use)

    def routine(self, run: Context) -> Routine:
        climber = Climber(
            run, self.pole, self.compliance, self.squeeze, self.phase_rate, self.patience
        )
        if self.height == 0:
            yield from climber.get_off()
        else:
            yield from climber.get_on()
            yield from climber.move_to(self.height)


def _review_climb(use: ReviewContext) -> None:
    """Check a climb's height and pole against what the robot's body can do."""
    robot, name, height = use.robot, use.known.get("pole"), use.known.get("height")
    use.height, use.needs_feedback = height, True
    if name is None and "pole" not in use.given and len(use.map.poles) == 1:
        name = next(iter(use.map.poles))
    if name is None or not robot.can_sidewind:
        return
    pole, parameter = use.map.poles[name], "pole" if "pole" in use.given else None
    coil = climbing_coil(robot, pole.diameter)
    top, thick = show(pole.height, LENGTH), f"{show(100 * pole.diameter)} cm"
    highest = pole.height + robot.link.radius - standing_height(robot, coil)
    if height is not None and height > pole.height:
        use.error(f"height is {show(height, LENGTH)}, above the top of '{name}' at {top}", "height")
    elif height is not None and height > highest:
        use.warn(
            f"at {show(height, LENGTH)} the upper turns of the coil are past the top of '{name}', "
            f"and it may fall. Stay under {highest:.2f} m",
            "height",
        )
    if height == 0:
        return

    if (shortfall := grip_shortfall(robot, pole.diameter)) and pole.diameter <= thickest_pole(
        robot
    ):
        needed, available = shortfall
        limit = "torque" if available == robot.servo.torque else "stiffness"
        use.warn(
            f"{robot.name} is too weak to climb '{name}': its grip needs a torque of about "
            f"{needed:.2g} Nm, and its servos' {limit} gives {available:.2g} Nm",
            parameter,
        )
    thinnest, thickest = thinnest_pole(robot), thickest_pole(robot)
    if thickest < thinnest:
        use.warn(
            f"{robot.name} is too short to wind round a pole: its {robot.joints} joints cannot "
            "close a coil that overlaps itself",
            parameter,
        )
    elif pole.diameter > thickest:
        use.warn(
            f"'{name}' is too thick at {thick}: {robot.name} is too short to wind round it. "
            f"It climbs poles of {100 * thinnest:.0f} to {100 * thickest:.0f} cm",
            parameter,
        )
    elif pole.diameter < thinnest:
        use.warn(
            f"'{name}' is too thin at {thick}: {robot.name} cannot coil tightly enough to grip it. "
            f"It climbs poles of {100 * thinnest:.0f} to {100 * thickest:.0f} cm",
            parameter,
        )
