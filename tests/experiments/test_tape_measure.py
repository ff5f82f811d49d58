import math
from dataclasses import replace

import numpy as np
import pytest

from serpenoid.core.gaits.ground import ground_gaits
from serpenoid.drivers.sim import Simulator
from serpenoid.experiments.calibration.runs import steady_motion
from serpenoid.experiments.calibration.tape_measure import calibrate_by_tape
from serpenoid.missions.robots.loader import load_robot


class Builder:
    """Has a robot unlike its file, and measures it to the nearest 5 mm."""

    def __init__(self, robot, slips=0):
        self.robot, self.slips, self.said, self.answers = robot, slips, [], []

    def connect(self, mission):
        def make(setup):
            self.simulator = Simulator(replace(setup, robot=self.robot))
            return self.simulator

        return make

    def say(self, text):
        self.said.append(text)

    def wait(self, instruction):
        pass

    def length(self, question):
        if not self.answers:
            ends = self.simulator.true_backbone()[[0, -1], :2] @ (1, 1j)
            marks = np.array([1, -1]) * self.robot.length / 2
            self.answers = (np.round(np.abs(ends[:, None] - marks).ravel() * 200) / 200).tolist()
            self.answers[1] += 0.3 * (self.slips > 0)
            self.slips -= 1
        return self.answers.pop(0)


def test_the_real_stride_and_turn_are_found_and_a_slip_of_the_tape_is_noticed():
    told = load_robot("hobby8")
    servo = told.servo.model_copy(update={"stiffness": told.servo.stiffness / 2})
    real = told.model_copy(update={"servo": servo})
    builder = Builder(real, slips=1)
    fit = calibrate_by_tape(told, builder.connect, builder)
    fitted = fit.robot.gaits.sidewinding
    wanted = real.model_copy(update={"gaits": told.gaits.model_copy(update={"fitted_to": None})})
    truth = steady_motion(wanted, f"conical_sidewinding: {{taper: {fitted.trim:.6f}}}", 0.7, 3)
    assert truth.speed < 0.9 * told.gaits.sidewinding.speed
    assert fitted.speed == pytest.approx(truth.speed, rel=0.04)
    assert fitted.slip == pytest.approx(truth.drift, abs=math.radians(5))
    assert abs(truth.curvature) < 0.15
    turning = steady_motion(wanted, "turn_in_place: {by: 20.5}", 0.7, 3)
    assert fit.robot.gaits.turning.rate == pytest.approx(turning.turn_rate, rel=0.15)
    assert ground_gaits(fit.robot).wave == ground_gaits(told).wave
    assert ["Measure them again" in text for text in builder.said] == [True]
