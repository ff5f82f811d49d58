"""The planar snake's gait."""

from ...core.gaits.undulation import Undulation
from ...core.quantities.kinds import Angle
from ..context import Context
from ..control import serpentine
from ..control.pilot import Pilot
from ..review_context import ReviewContext
from .ground_gait import TravellingGait

_MIN_REACHED = 0.7
"""With less of the amplitude than this, a simulated snake loses over half of its speed."""


class Serpentine(TravellingGait, serpentine.SerpentineSettings):
    """Undulates along the path, or on a heading. With neither it goes straight, open loop."""

    locomotion = serpentine.Serpentine

    heading: Angle | None = None
    """Hold this heading, in place of following the path."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        super().review(use)
        use.needs_position = "speed" in use.given or "heading" in use.given
        robot, known = use.robot, use.known
        if "speed" in use.given and "frequency" in use.given:
            use.error("give serpentine either 'speed' or 'frequency', not both", "frequency")
        is_slick = not robot.skin or robot.skin.across <= robot.skin.along
        if is_slick and not robot.can_sidewind:
            use.warn(
                f"{robot.name} grips no more across its body than along it, so it will make little "
                "headway in the simulator. Give it a skin, such as {along: 0.05, across: 0.5}"
            )
        if "amplitude" in use.given and "amplitude" not in known:
            return
        wave = Undulation.of(robot, known.get("amplitude"), known.get("spatial_frequency"))
        frequency = known.get("frequency") or min(1.0, wave.fastest)
        reached = wave.amplitude / wave.amplitude_to_send(frequency)
        if reached < _MIN_REACHED and "speed" not in use.given:
            use.warn(
                f"the servos of {robot.name} are too soft for this wave: the joints will reach "
                f"only {reached:.0%} of its amplitude. Raise servo.stiffness, or give a speed"
            )
        limit = f"the servos of {robot.name} can follow only {wave.fastest:.2f} Hz"
        if known.get("frequency", 0) > 1.05 * wave.fastest:
            use.warn(f"{limit}, so the wave will be clipped", "frequency")
        if known.get("speed", 0) > (top := wave.fastest_at_full_amplitude * wave.stride):
            use.warn(
                f"the servos of {robot.name} can follow only a wave that gives about {top:.2f} m/s",
                "speed",
            )

    def start(self, run: Context) -> None:
        self._pilot = Pilot(run, self.make_locomotion(), self.speed, self.duration is not None)

    def move(self, run: Context, pilot: Pilot) -> bool:
        if self.heading is not None:
            pilot.follow_heading(self.heading)
        elif pilot.has_path:
            pilot.follow_path()
        else:
            pilot.go_straight(holds_heading=False)
        return False
