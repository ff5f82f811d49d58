"""How the emulated robot is built: its servos, and the rig file that describes it."""

import math

import numpy as np

from ...core.descriptions.robot import Robot
from ..driver import DriverFault
from ..rig.description import Rig
from ..servos import dynamixel_tables as tables
from ..servos.description import ServoWiring
from ..sim.scenery import OBSTACLE_HEIGHT
from ..vision.description import Camera, Obstacles
from ..vision.survey import survey
from .camera_layout import CameraLayout
from .renderer import Renderer
from .servo import EmulatedServo
from .streams import LATENCY, StreamServer

_XL430, _XM430 = 1060, 1020
"""Model numbers. A robot that names no model gets the XL430 if that is strong enough."""
_FACTORY_BAUD, _FACTORY_RETURN_DELAY = 57_600, 250
_PROCESSING_TIME = 0.01
"""About how long painting, sending and decoding a picture add to its age, in s."""


def make_wiring(robot: Robot, seed: int) -> tuple[ServoWiring, ...]:
    """Give each joint's servo an id, a sign and a small random offset.

    As on a real snake, the axes spiral along the body and no horn is quite centred.
    """
    degrees = np.random.default_rng([seed, 4]).uniform(-1.5, 1.5, robot.joints).round(1).tolist()
    return tuple(
        ServoWiring(id=joint + 1, sign=1 if joint % 4 < 2 else -1, offset=math.radians(offset))
        for joint, offset in enumerate(degrees)
    )


def build_servos(robot: Robot, baud: int, is_factory_new: bool) -> list[EmulatedServo]:
    """One servo for each joint: set to `baud` with no return delay, or as the factory sets it."""
    model = _model_number(robot)
    settings = (_FACTORY_BAUD, _FACTORY_RETURN_DELAY) if is_factory_new else (baud, 0)
    return [EmulatedServo(joint + 1, model, *settings) for joint in range(robot.joints)]


def _model_number(robot: Robot) -> int:
    """Raises DriverFault if the robot names a model that the driver does not know."""
    if robot.servo.model is None:
        smaller = tables.MODELS[_XL430].figures
        return _XL430 if robot.servo.torque <= smaller.at(smaller.voltage)[0] else _XM430
    numbers = {model.name: number for number, model in tables.MODELS.items()}
    if robot.servo.model not in numbers:
        raise DriverFault(
            f"{robot.name} has {robot.servo.model} servos, which cannot be emulated. "
            f"Set robot.servo.model to one of {', '.join(numbers)}"
        )
    return numbers[robot.servo.model]


def with_cameras(
    rig: Rig, layout: CameraLayout, renderers: dict[str, Renderer], server: StreamServer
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
        "obstacles": Obstacles(height=round(0.9 * OBSTACLE_HEIGHT, 3)),
        "floor": layout.floor,
        "calibration": calibration,
    }
    return rig.model_copy(update=parts)
