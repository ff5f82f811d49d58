"""How the emulated robot is built: its servos, and the rig file that describes it."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.descriptions.robot import Robot
from ...core.descriptions.servo_catalogue import servo_models
from ...core.descriptions.world import OBSTACLE_HEIGHT
from ..driver import DriverFault
from ..rig.description import Rig
from ..servos.chain import BusChain
from ..servos.description import Pca9685, ServoWiring
from ..servos.families import FAMILIES
from ..servos.models import Model, models_of
from ..servos.pwm_outputs import CHANNELS
from ..servos.tables import FEETECH_STS
from ..vision.description import Camera, Obstacles
from ..vision.survey import survey
from .board import PCA9685_CLOCK, EmulatedBoard
from .bus import EmulatedBus
from .bus_servo import BusServo
from .camera_layout import CameraLayout
from .link import Link
from .renderer import Renderer
from .servo import EmulatedServo, PwmServo
from .streams import LATENCY, StreamServer
from .sts_servo import StsServo

_FACTORY_RETURN_DELAY = 250
_UNO_SERVOS, _FIRST_PIN = 12, 2
_PROCESSING_TIME = 0.01
"""About how long painting, sending and decoding a picture add to its age, in s."""


def make_rig(robot: Robot, seed: int, family: str | None = None) -> Rig:
    """The servos of a robot as they are wired, with no port yet. Raises DriverFault.

    As on a real snake, the axes spiral along the body and no horn is quite centred. PWM servos are
    on an Uno's pins, or on a PCA9685 if there are too many for that.
    """
    name = robot.servo.model or _model_like(robot)
    families = servo_models()[name].families
    if (family := family or next(iter(families))) not in families:
        raise DriverFault(f"{name} servos are of the family {' or '.join(families)}, not {family}")
    first, extra = 1, {}
    if family == "pwm" and robot.joints > CHANNELS:
        raise DriverFault(f"a PCA9685 drives {CHANNELS} PWM servos, not {robot.joints}")
    if family == "pwm":
        on_chip = (0, {"pca9685": Pca9685(clock=PCA9685_CLOCK)})
        first, extra = (_FIRST_PIN, {}) if robot.joints <= _UNO_SERVOS else on_chip
    degrees = np.random.default_rng([seed, 4]).uniform(-1.5, 1.5, robot.joints).round(1).tolist()
    servos = tuple(
        ServoWiring(id=first + joint, sign=1 if joint % 4 < 2 else -1, offset=math.radians(offset))
        for joint, offset in enumerate(degrees)
    )
    return Rig.model_validate(
        {"port": "", "family": family, "model": name, "servos": servos} | extra
    )


def _model_like(robot: Robot) -> str:
    """A model for a robot that names none: a hobby servo, or an X that is strong enough."""
    if not robot.has_feedback:
        return "MG996R"
    smaller = servo_models()["XL430-W250"]
    return "XL430-W250" if robot.servo.torque <= smaller.at(smaller.voltage)[0] else "XM430-W350"


def build_servos(
    rig: Rig, is_factory_new: bool = False, seed: int = 0
) -> tuple[Sequence[EmulatedServo], Link]:
    """A rig's servos, set as it says or as the factory does, and what connects them to the port."""
    family = FAMILIES[rig.family]
    model: Model = models_of(rig.family, rig)[0]
    if not issubclass(family, BusChain):
        hobby = [PwmServo(model, wiring) for wiring in rig.servos]
        return hobby, EmulatedBoard(hobby, rig.pca9685 is not None, seed)
    table = family.table
    settings = (table.factory_baud, _FACTORY_RETURN_DELAY) if is_factory_new else (rig.baud, 0)
    kind = StsServo if table is FEETECH_STS else BusServo
    servos = [kind(table, model, id, *settings) for id in rig.ids]
    if model.name.startswith("2X"):
        for first, second in zip(servos[::2], servos[1::2], strict=False):
            first.twin, second.twin = second, first
    return servos, EmulatedBus(servos, seed)


def with_cameras(
    rig: Rig,
    layout: CameraLayout,
    renderers: dict[str, Renderer],
    server: StreamServer,
    robot: Robot,
) -> Rig:
    """The rig, with the layout's cameras, markers and calibration added.

    The calibration is surveyed from the pictures, as a user's is, and so has real errors.
    """
    cameras, calibration, latency = {}, {}, round(LATENCY + _PROCESSING_TIME, 3)
    for name, renderer in renderers.items():
        height = layout.lenses[name].position[2]
        cameras[name] = Camera(source=server.url(name), height=height, latency=latency)
        calibration[name] = survey(renderer.expose(renderer.bare_floor), layout.floor, height).lens
    parts = {
        "cameras": cameras,
        "markers": layout.markers,
        "obstacles": Obstacles(
            detect=robot.sensors.scanner, height=round(0.9 * OBSTACLE_HEIGHT, 3)
        ),
        "floor": layout.floor,
        "calibration": calibration,
    }
    return rig.model_copy(update=parts)
