"""The leaves that travel head first or tail first, and so fit where sidewinding cannot."""

from ...core.gaits.ground import fastest_frequency
from ...core.gaits.lengthwise import lengthwise_wave
from ..control import lengthwise
from ..review_context import ReviewContext
from .ground_gait import TravellingGait


class Slither(TravellingGait, lengthwise.LengthwiseSettings):
    """Travels head first along the path, or tail first after a `reversal`.

    With no path it holds its heading. If it has rolled onto its back, it rights itself.
    """

    locomotion = lengthwise.Slither

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        super().review(use)
        robot, frequency = use.robot, use.known.get("frequency")
        if frequency is None or cls.why_unsuited(robot):
            return
        assert issubclass(cls.locomotion, lengthwise.Slither)
        wave = lengthwise_wave(robot, cls.locomotion.wave_name, use.known.get("amplitude"))
        if frequency > 1.05 * (fastest := fastest_frequency(robot, wave.amplitude)):
            limit = f"the servos of {robot.name} can follow only {fastest:.2f} Hz"
            use.warn(f"{limit}, so the wave will be clipped", "frequency")


class Crawl(Slither):
    """As `slither`, with a narrower and slower wave."""

    locomotion = lengthwise.Crawl
