"""A pole gait claims only what it knows, and always has a way down."""

import math

import pytest

from serpenoid.drivers.sim import Simulator
from serpenoid.missions import load

BLIND = {"robot.sensors.height": False}
CLIMB = "{sequence: [rolling_arc: mast, pole_climb: 0.6]}"


def ice(time, value=0.03, **more):
    return {"kind": "friction", "time": time, "value": value, **more}


@pytest.mark.parametrize("settings", [{}, BLIND])
def test_only_a_counted_height_is_unverified(play, by_pole, settings):
    tree = "{sequence: [wait: 0.1, check: robot.height > 0.4, pole_climb: 0]}"
    settings = settings | {"estimators.ekf.start_height": 0.5}
    result = play(by_pole(tree, (0, 0), coiled=0.5, settings=settings))
    assert result.status == "success"
    assert [("0.50 m" in text) for text in result.unverified] == [True] * (len(settings) > 1)


def test_a_blind_climb_makes_up_for_its_slip(play, by_pole):
    result = play(by_pole(CLIMB, (0, 0.3), settings=BLIND | {"world.poles.mast.friction": 0.17}))
    assert result.status == "success" and result.unverified
    assert result.z[-1] == pytest.approx(0.6, rel=0.15)


@pytest.mark.parametrize(("shape", "friction"), [("round", 0.06), ("square", 0.1)])
def test_a_blind_climb_notices_that_it_has_not_left_the_floor(play, by_pole, shape, friction):
    settings = {"world.poles.mast.friction": friction, "robot.link.shape": shape}
    result = play(by_pole(CLIMB, (0, 0.3), settings=BLIND | settings))
    assert "too slippery" in result.reason
    assert "saturated" not in result.reason
    assert result.z.max() < 0.2


@pytest.mark.parametrize("leaf", ["pole_climb: 1.2", "squeeze_hold: 5"])
def test_a_blind_robot_notices_that_it_is_back_on_the_floor(play, by_pole, leaf):
    settings = BLIND | {"estimators.ekf.start_height": 0.7}
    result = play(by_pole(f"{{{leaf}}}", coiled=0.7, events=[ice(1.5)], settings=settings))
    assert "on the floor" in result.reason


def test_a_blind_hold_does_not_relax(play, by_pole):
    result = play(by_pole("{squeeze_hold: 3}", coiled=0.7, friction=0.2, settings=BLIND))
    assert (result.status, result.z[-1]) == ("success", pytest.approx(0.7, abs=0.02))
    assert result.effort[-1] > 0.9 * result.effort[30]


def test_a_measured_slide_fails_the_hold_within_a_second(play, by_pole):
    result = play(by_pole("{squeeze_hold: 9}", coiled=1.5, events=[ice(2, 0.06)]))
    assert "slid off its hold" in result.reason
    assert result.time[-1] < 3 and result.grip[-1]


@pytest.mark.parametrize("settings", [{}, BLIND])
@pytest.mark.parametrize(
    "event",
    [
        ice(0.5, 0.05, duration=3),
        {"kind": "voltage", "time": 0.5, "value": "7 V", "duration": 2},
        {"kind": "temperature", "time": 0, "value": "78 degC"},
    ],
)
def test_there_is_a_way_down(play, by_pole, event, settings):
    result = play(by_pole("{pole_climb: 0}", (0, 0), coiled=0.6, events=[event], settings=settings))
    assert result.status == "success"
    assert math.hypot(*result.truth.position[:2]) > 0.5


def test_a_climb_that_slides_gets_down_and_tries_again(play, by_pole):
    tree = "{pole_climb: 0.7, attempts: 2, recovery: {pole_climb: 0}}"
    result = play(by_pole(tree, (0, 0), coiled=0.5, events=[ice(1, 0.05, duration=4)]))
    assert (result.status, len(result.retries)) == ("success", 1)
    assert result.z[-1] == pytest.approx(0.7, abs=0.04)


def test_a_failed_recovery_says_where_it_is_and_what_it_was_for(bench):
    trial = bench.run("{fail: first, attempts: 2, recovery: {fail: second}}")
    assert trial.reason == "second, while recovering from: first"
    assert trial.blamed.path == "fail/recovery/fail"


@pytest.mark.parametrize(
    "settings",
    [
        {"robot.servo": {"torque": 7, "speed": 2.2, "stiffness": 12.5, "damping": 3.75}},
        {"robot.servo.backlash": "3 deg", "robot.servo.delay": "60 ms"},
        {"robot.link.shape": "square"},
    ],
    ids=["lag", "backlash and delay", "square"],
)
def test_climbs_with_real_servos_and_links(play, by_pole, settings):
    result = play(by_pole("{climb_pole: {pole: mast, height: 0.4}}", settings=settings))
    assert (result.status, result.retries) == ("success", [])
    assert result.z[-1] == pytest.approx(0.4, abs=0.04)


def test_a_failure_names_a_saturated_servo(play, by_pole):
    result = play(by_pole(CLIMB, (0, 0.3), settings={"robot.servo.torque": 0.7}))
    assert "is saturated, at its stall torque of 0.7 Nm" in result.reason


@pytest.mark.parametrize("friction", [0.5, 0.8])
def test_comes_down_onto_a_section_twice_as_thick(play, friction):
    sections = [{"diameter": 0.14, "height": 0.8}, {"diameter": 0.07, "height": 1}]
    world = {"friction": friction, "poles.pipe.sections": sections, "start.height": 1.1}
    settings = {f"world.{key}": value for key, value in world.items()}
    result = play(load("stepped_pipe", set=settings | {"tree": {"pole_climb": 0.5}}))
    assert (result.status, result.z[-1]) == ("success", pytest.approx(0.5, abs=0.04))


def test_a_coil_that_is_seen_away_from_its_pole_has_fallen_off(play, by_pole):
    class Fallen(Simulator):
        """After a second the cameras find it on the floor, while its joints still feel a pole."""

        def observe(self):
            seen = super().observe()
            if seen.time > 1:
                seen.markers = seen.markers * (1, 1, math.nan) + (0.4, 0, 0)
            return seen

    result = play(by_pole("{pole_climb: 0.6}", (0, 0), coiled=0.8), driver=Fallen)
    assert "fell off 'mast' at 1.0 s" in result.reason
