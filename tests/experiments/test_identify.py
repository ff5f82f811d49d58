import json

import numpy as np
import pytest

from serpenoid.experiments.calibration.fitting import CalibrationError
from serpenoid.experiments.calibration.identification import identify
from serpenoid.experiments.calibration.logs import Log, Series, log_of_csv
from serpenoid.experiments.calibration.replay import replay
from serpenoid.missions import MissionError, load, run
from serpenoid.missions.robots.loader import load_robot

ROBOT = """
# My own comment.
joints: 6
servo: {torque: 1 Nm, speed: 4 rad/s, stiffness: 4}
link: {length: 7 cm, radius: 2.5 cm, mass: 90 g}
"""
TIMES = np.arange(200) * 0.02
WAVE = 0.5 * np.sin(4 * TIMES[:, None] + np.arange(6))


@pytest.fixture
def robot(write):
    return load_robot(str(write(ROBOT, "mine.yaml")))


def test_a_records_lag_is_recovered_and_only_the_servo_is_rewritten(serpenoid, write, tmp_path):
    path = write(ROBOT, "mine.yaml")
    gaits = [
        {"conical_sidewinding": {"duration": 2.5, "frequency": f"{each} Hz"}} for each in (0.3, 0.7)
    ]
    hidden = {"robot.servo.damping": 0.8, "robot.servo.delay": 0.04, "tree": {"sequence": gaits}}
    run(load("rescue", robot=path, set=hidden), record=tmp_path / "run.mcap")
    ran = serpenoid("identify", "mine.yaml", "run.mcap", "--out", "mine.yaml", "--json")
    result, servo = json.loads(ran.out), load_robot(str(path)).servo
    assert (servo.lag, servo.delay) == (pytest.approx(0.2, rel=0.1), pytest.approx(0.04, abs=0.011))
    assert result["rms"]["after"] < result["rms"]["before"] / 5
    assert result["figures"]["lag"]["is_known"]
    assert path.read_text().startswith("# My own comment.\njoints: 6\nservo:\n")
    assert "7 cm" in path.read_text()
    assert (tmp_path / "mine.yaml.bak").read_text() == ROBOT.lstrip()


def test_a_slow_noisy_log_cannot_tell_lag_from_delay(robot):
    sent = Series(TIMES, 0.3 * np.sin(0.8 * TIMES[:, None] + np.arange(6)))
    angles = replay(robot, Log(sent, sent), TIMES)
    noisy = Series(TIMES, np.random.default_rng(0).normal(angles, 0.02))
    estimates = identify(robot, [Log(sent, noisy)]).estimates
    assert not estimates["lag"].is_known
    assert not estimates["delay"].is_known


@pytest.mark.parametrize(
    ("sent", "seen", "message"),
    [
        (0 * WAVE, 0 * WAVE, "commands hardly move"),
        (WAVE, 0 * WAVE, "angles do not move"),
        (WAVE, WAVE, "commands themselves"),
        (WAVE, np.roll(WAVE, 5, 0) * [1, 1, -1, 1, 1, 1], "joint 3 do not follow"),
        (np.roll(WAVE, 5, 0), WAVE, "not swapped"),
        (WAVE, 0.1 * np.roll(WAVE, 3, 0) + 0.4 * np.sin(1.3 * TIMES[:, None]), "not explained"),
        (WAVE[:40], WAVE[:40] / 2, "at least 2 s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_data_that_cannot_tell_are_refused(robot, sent, seen, message):
    with pytest.raises(CalibrationError, match=message):
        identify(robot, [Log(*(Series(TIMES[: len(each)], each) for each in (sent, seen)))])


def csv_text(columns, mark=",", header="", point="."):
    rows = (
        mark.join(f"{value:.15g}".replace(".", point) for value in row)
        for row in np.column_stack(columns)
    )
    return "\r\n".join([header, *rows]).lstrip()


DEGREES = np.degrees(WAVE)
STYLES = {
    "time last": csv_text([WAVE, TIMES]),
    "header, degrees": csv_text([TIMES, DEGREES], header="time,a,b,c,d,e,f"),
    "semicolons, commas": csv_text([TIMES, DEGREES], ";", "sep=;\nZeit;1;2;3;4;5;6", ","),
    "milliseconds, tabs": csv_text([TIMES * 1000, WAVE], "\t"),
    "numpy": csv_text([TIMES, WAVE], " ", "# t q1 q2 q3 q4 q5 q6"),
    "pandas": csv_text([np.arange(200), WAVE, TIMES], header=",0,1,2,3,4,5,t"),
    "with efforts": csv_text(
        [TIMES * 1e9, WAVE, WAVE + 9], header="%time" + ",pos" * 6 + ",eff" * 6
    ),
    "named out of order": csv_text([TIMES, WAVE[:, ::-1]], header="t,j6,j5,j4,j3,j2,j1"),
    "with words": csv_text([TIMES, WAVE]).replace("\r\n", ",ok\r\n") + ",ok",
    "cut short": "3,0.1\n" + csv_text([TIMES, WAVE]) + "\n4.0,0.2",
    "trailing marks": csv_text([TIMES, WAVE]).replace("\r\n", ",\r\n") + ",",
}


@pytest.mark.parametrize("style", STYLES)
def test_logs_are_read_as_people_save_them(robot, write, style):
    slower = write(csv_text([TIMES[::3], WAVE[::3]]), "sent.csv")
    log = log_of_csv(str(slower), str(write(STYLES[style], "seen.csv")), robot, [])
    assert np.allclose(log.measured.times, TIMES)
    assert np.allclose(log.measured.angles, WAVE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        (csv_text([WAVE]), "no column keeps rising"),
        (csv_text([TIMES, WAVE[:, :5]]), "has 6 joints.*5 columns"),
        (csv_text([TIMES, 2048 + 600 * WAVE]), "Log degrees or radians"),
        (csv_text([TIMES % 2.5, WAVE]), "goes back from 2.48 to 0.00 s at row 126"),
        (csv_text([TIMES + 100, WAVE]), "on one clock"),
        (csv_text([TIMES, WAVE]).replace("\n3,", "\nx,"), r"seen.csv:151:1: .*'x' is not a number"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_bad_log_is_refused(robot, write, text, message):
    with pytest.raises(MissionError, match=message):
        log_of_csv(
            str(write(STYLES["time last"], "sent.csv")), str(write(text, "seen.csv")), robot, []
        )
