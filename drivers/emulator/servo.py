"""What the emulated body needs of a servo, and the hobby servo, which has no more than that."""

from abc import ABC, abstractmethod

from ...core.descriptions.servo import Servo
from ..servos.description import ServoWiring
from ..servos.models import Model
from ..servos.pwm import angle_for


class EmulatedServo(ABC):
    """One servo's electronics. Angles are from its centre, and all is in SI units and degC."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.is_silent = False
        """It neither hears nor answers."""
        self.was_commanded = False
        """It has been told to drive, or where to go."""

    @property
    @abstractmethod
    def id(self) -> int:
        """What a rig file calls it."""

    @property
    @abstractmethod
    def goal(self) -> float:
        """The angle that it is driving toward."""

    @property
    @abstractmethod
    def is_on(self) -> bool:
        """Whether its torque is on."""

    @property
    def is_tripped(self) -> bool:
        """Whether its watchdog has stopped it."""
        return False

    def advance(self, dt: float) -> float:
        """The angle that it aims at after `dt` s more. With no profile, that is its goal."""
        return self.goal

    @abstractmethod
    def stiffness(self, servo: Servo, stall_torque: float) -> float:
        """The gain in force in Nm/rad, given the robot file's servo and its own stall torque."""

    @abstractmethod
    def hold(self, goal: float, servo: Servo) -> None:
        """Be as a run that ended in a grip would have left it."""

    def sense_motion(self, angle: float, torque: float) -> None:
        """Take in what its joint is doing."""
        return

    def sense_health(self, voltage: float, temperature: float) -> None:
        """Take in its supply and its temperature."""
        return

    def check_protections(self, now: float) -> None:
        """Act on a quiet bus, on heat or on a bad supply, if it can."""
        return


class PwmServo(EmulatedServo):
    """A hobby servo. It follows its pulses, and is limp with none, as an analogue one is."""

    def __init__(self, model: Model, wiring: ServoWiring) -> None:
        super().__init__(model)
        self._wiring = wiring
        self.pulse: float | None = None
        """The width of the pulses on its signal wire, in s."""

    @property
    def id(self) -> int:
        return self._wiring.id

    @property
    def goal(self) -> float:
        return 0.0 if self.pulse is None else angle_for(self._wiring, self.pulse)

    @property
    def is_on(self) -> bool:
        return self.pulse is not None and not self.is_silent

    def stiffness(self, servo: Servo, stall_torque: float) -> float:
        return servo.stiffness if self.is_on else 0.0

    def hold(self, goal: float, servo: Servo) -> None:
        """Opening the port restarts the board, so nothing is held from one run to the next."""
