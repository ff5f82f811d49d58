import threading
import time
from contextlib import ExitStack

import pytest

from serpenoid.core import Robot, World
from serpenoid.drivers import Setup
from serpenoid.missions.robots.loader import load_robot


@pytest.fixture(scope="session")
def snake():
    return load_robot("modsnake16")


@pytest.fixture
def emulate(snake):
    """Start an emulator in a thread. Its rig's limits are wide enough for a loaded machine."""
    from serpenoid.drivers.emulator import Emulator
    from serpenoid.drivers.emulator.faults import read_fault
    from serpenoid.drivers.servos.description import Limits

    with ExitStack() as stack:

        def emulate(*faults, robot=snake, world=None, cameras=False, **options):
            emulator = Emulator(Setup(robot, world or World(), 0.02), cameras=cameras, **options)
            stack.enter_context(emulator)
            limits = Limits(reading_age=2, frame_age=5, watchdog=2.5, soft_start=0.2)
            emulator.rig = emulator.rig.model_copy(update={"limits": limits})
            for fault in faults:
                emulator.inject(read_fault(fault, emulator.rig))
            thread = threading.Thread(target=emulator.serve)
            thread.start()
            stack.callback(thread.join)
            stack.callback(emulator.stop)
            return emulator

        yield emulate


@pytest.fixture
def robot_of():
    """A short robot of light links, with servos of some model."""

    def robot_of(model, joints=4):
        link = {"length": 0.07, "radius": 0.025, "mass": 0.05}
        return Robot(joints=joints, link=link, servo=model)

    return robot_of


@pytest.fixture
def emulate_model(emulate, robot_of):
    """Emulate a short robot. `model` may name a family too, as in MX-28/dynamixel_mx."""

    def emulate_model(model, *faults, joints=4, **options):
        model, _, family = model.partition("/")
        robot, world = robot_of(model, joints), World(friction=0.2)
        return emulate(*faults, robot=robot, world=world, family=family or None, **options)

    return emulate_model


@pytest.fixture
def eventually():
    """Wait for a condition that another thread will bring about."""

    def eventually(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return eventually
