from contextlib import ExitStack

import cv2
import numpy as np
import pytest

from serpenoid.core import World
from serpenoid.drivers import DriverFault, Setup
from serpenoid.drivers.emulator import Emulator
from serpenoid.drivers.vision.description import Camera, CameraRig
from serpenoid.drivers.vision.tracker import Tracker

HOSTS = 3


@pytest.fixture(autouse=True)
def hosts_thread_count():
    before = cv2.getNumThreads()
    cv2.setNumThreads(HOSTS)
    yield
    cv2.setNumThreads(before)


def test_the_count_is_restored_when_the_last_user_closes(snake):
    with ExitStack() as stack:
        with Emulator(Setup(snake, World(), 0.02)) as emulator:
            assert cv2.getNumThreads() == 1
            tracker = Tracker(emulator.rig, snake, World().map(), print)
            stack.callback(tracker.close)
            tracker.open(np.zeros(snake.joints), frame_timeout=5)
        assert cv2.getNumThreads() == 1
    assert cv2.getNumThreads() == HOSTS
    tracker.close()
    assert cv2.getNumThreads() == HOSTS


def test_a_tracker_that_fails_to_open_restores_it(studio, tmp_path):
    cameras = {"west": Camera(source=str(tmp_path / "none.avi"), height=2)}
    rig = CameraRig(cameras=cameras, calibration=studio.lenses)
    with pytest.raises(DriverFault, match="gives no picture"):
        Tracker(rig, studio.robot, World().map(), print).open(np.zeros(16), frame_timeout=1)
    assert cv2.getNumThreads() == HOSTS


def test_an_emulator_that_fails_to_start_restores_it(snake, monkeypatch):
    monkeypatch.setattr("serpenoid.drivers.vision.survey.MIN_MARKERS", 99)
    with pytest.raises(ValueError, match="needs 99"):
        Emulator(Setup(snake, World(), 0.02))
    assert cv2.getNumThreads() == HOSTS
