"""Servo models in robot files, and what `check` says of a robot that does not suit its mission."""

import math

import pytest

from serpenoid.core.descriptions.servo import Servo
from serpenoid.core.descriptions.servo_catalogue import servo_models
from serpenoid.missions import MissionError, load
from serpenoid.missions.robots.loader import load_robot
from serpenoid.missions.robots.writer import robot_text

BODY = "joints: 12\nlink: {length: 7 cm, radius: 2.5 cm, mass: 90 g, shape: square}\n"


def test_a_models_name_is_enough(write):
    servo = load_robot(str(write(f"{BODY}servo: xm430-w350"))).servo
    assert (servo.model, servo.torque, servo.voltage) == ("XM430-W350", 4.1, 12)
    assert servo.no_load_speed == pytest.approx(46 * math.tau / 60)
    assert servo.speed < servo.no_load_speed


@pytest.mark.parametrize("name", servo_models())
def test_each_model_has_a_source_and_works_at_its_usual_voltage(name):
    model, servo = servo_models()[name], Servo(model=name)
    assert model.source and sorted(model.ratings) == model.ratings
    assert [servo.voltage, servo.torque] in [rating[:2] for rating in model.ratings]
    assert 0.005 < servo.lag < 0.1


def test_the_voltage_picks_the_rating_and_a_given_figure_wins():
    assert Servo(model="XL430-W250", voltage="10.05 V").torque == pytest.approx(1.2)
    servo = Servo(model="XL430-W250", torque="1 Nm", inertia="0.02 kg*m^2")
    assert (servo.torque, servo.inertia, servo.friction) == (1, 0.02, 0.069)


def test_a_setting_reaches_inside_a_named_servo_and_is_written_back(write):
    path = write(f"{BODY}servo: STS3215\nsensors: {{tracker: mocap}}", "body.yaml")
    settings = {"robot.servo.voltage": "6 V", "robot.servo.inertia": "0.03 kg·m²"}
    robot = load("held", robot=path, set=settings).robot
    assert robot.servo.torque == 1.62
    assert load_robot(str(write(robot_text(robot), "again.yaml"))) == robot


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("robot.servo", "XM430-W530", "Did you mean 'XM430-W350'"),
        ("robot.servo", {"model": "STS3215", "voltage": 12}, "takes 4 to 7.4 V, not 12 V"),
        ("robot.servo", {"speed": 3}, "needs 'torque'"),
        ("robot.servo.friction", "3 Nm", "must be below torque"),
        ("robot.servo.backlash", 3, "backlash must be at most"),
        ("robot.servo", "MG996R", "needs feedback"),
        ("world.events", [{"kind": "voltage", "time": 1, "value": "3 m"}], "must be a voltage"),
        ("world.events", [{"kind": "temperature", "time": 1, "value": 60}], "needs its unit"),
        ("world.events", [{"kind": "friction", "time": 1, "value": -1}], "at least 0"),
    ],
)
def test_bad_values_are_refused(key, value, message):
    with pytest.raises(MissionError, match=message):
        load("rescue", set={key: value})


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("rescue", {"robot.servo.torque": 0.6}, "too weak to climb 'mast'"),
        ("rescue", {"robot.servo.stiffness": 1}, "its servos' stiffness gives"),
        ("rubble", {"robot.servo.torque": 0.2}, "too weak to lift its body"),
        ("rescue", {"robot.servo.speed": 0.3}, "too slow for this"),
        (
            "held",
            {"robot.servo.speed": 0.2, "tree": {"pole_climb": 2.5}, "time_limit": 99},
            "time limit",
        ),
        (
            "slalom",
            {"robot.servo.stiffness": 1.25, "tree": {"serpentine": {"duration": 1}}},
            "too soft for this wave",
        ),
        ("slalom", {"world.friction": 0.3}, "world.friction has no effect"),
        ("slalom", {"vary": {"world.friction": {"between": [0, 1]}}}, "has no effect"),
        ("held", {"world.start.facing": 1}, "it starts on a pole"),
        ("rescue", {"robot.servo.damping": 0.1}, "below the motor's own"),
        ("rescue", {"robot.servo.no_load_speed": 3}, "above the no-load speed"),
        ("rescue", {"robot.sensors.tracker": "none"}, "has no tracker"),
    ],
)
def test_warnings(name, settings, message):
    assert load(name).warnings == ()
    assert any(message in warning.message for warning in load(name, set=settings).warnings)


def test_a_guard_on_what_the_servos_never_report_is_refused(mission):
    with pytest.raises(MissionError, match=r"robot\.temperature needs feedback"):
        mission("{robot: hobby8, tree: {wait: 1 s, while: robot.temperature < 70 degC}}")


def test_any_other_use_of_what_servos_never_report_is_warned_of(mission):
    loaded = mission("robot: hobby8\ntree: {wait: 1 s, until: robot.voltage < 5 V}")
    assert [each.message for each in loaded.warnings] == [
        "robot.voltage needs feedback, but the servos of hobby8 report nothing, "
        "so it is always unknown"
    ]


def test_the_catalogue_is_listed(serpenoid):
    rows = {
        line.split()[0]: line.split()[1:] for line in serpenoid("list", "--servos").out.splitlines()
    }
    assert rows["XM430-W350"] == ["12.0", "V", "4.10", "Nm", "4.8", "rad/s", "dynamixel_x"]
