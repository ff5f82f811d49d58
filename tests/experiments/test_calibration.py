import json
from functools import partial

import pytest
from typer.testing import CliRunner

from serpenoid.cli.app import make_app
from serpenoid.core import Robot
from serpenoid.core.diagnostics import Source
from serpenoid.experiments.calibration import fitting
from serpenoid.experiments.calibration.runs import steady_motion
from serpenoid.missions import load
from serpenoid.missions.robots.loader import load_robot
from serpenoid.missions.robots.writer import robot_text

MINE = """\
# Built in the shed.
joints: 14
gaits:
  sidewinding: {amplitude: 20 deg}

# Measured with callipers.
link: {length: 6 cm, radius: 2.5 cm, mass: 170 g}
servo: {torque: 3 Nm, speed: 4 rad/s}
"""


@pytest.fixture
def calibrate(monkeypatch):
    monkeypatch.setattr(fitting, "calibrate", partial(fitting.calibrate, candidates=6))
    return lambda *words: CliRunner().invoke(make_app(), ["calibrate", *map(str, words)])


def test_calibrating_a_file_in_place(calibrate, write):
    path = write(MINE, "mine.yaml")
    result = calibrate(path, "--out", path, "--json")
    assert result.exit_code == 0, result.output
    told = json.loads(result.stdout)
    assert told["after"]["speed"] > 1.2 * told["before"]["speed"]
    assert told["after"]["course_time"] < told["before"]["course_time"]
    assert path.with_name("mine.yaml.bak").read_text() == MINE
    assert path.read_text().startswith("# Built in the shed.\njoints: 14\ngaits:")
    assert "\n\n# Measured with callipers.\nlink: {length: 6 cm" in path.read_text()

    robot = load_robot(str(path))
    fitted = robot.gaits.sidewinding
    unsteered = f"conical_sidewinding: {{taper: {fitted.trim:.6f}}}"
    on_another_floor = steady_motion(robot, unsteered, 0.6, cycles=3)
    assert on_another_floor.speed == pytest.approx(fitted.speed, rel=0.1)
    assert abs(on_another_floor.curvature) < 0.2
    assert robot.gaits.fitted_to.differences(robot) == []
    assert 0.02 < robot.gaits.climb_per_radian < 0.05


def test_a_planar_robot_keeps_its_wave_and_older_backups_are_kept(calibrate, write):
    out, older = write("notes", "out.yaml"), write("older notes", "out.yaml.bak")
    result = calibrate("planar6", "--out", out)
    assert "out.yaml.bak1" in result.stdout
    assert (older.read_text(), out.with_name("out.yaml.bak1").read_text()) == (
        "older notes",
        "notes",
    )
    assert load_robot(str(out)).gaits.serpentine.stride == pytest.approx(0.318, abs=0.01)


def test_a_robot_that_cannot_move_is_told_so(calibrate, write):
    path = write(MINE.replace("3 Nm", "0.01 Nm").replace("14", "6"), "weak.yaml")
    result = calibrate(path, "--out", path.with_name("out.yaml"))
    assert result.exit_code == 1
    assert "does not sidewind" in result.stderr
    assert not path.with_name("out.yaml").exists()


@pytest.mark.parametrize("out", ["snake.urdf", "missing/out.yaml", "."])
def test_a_bad_output_is_refused_before_the_search(calibrate, tmp_path, out):
    result = calibrate("modsnake16", "--out", tmp_path / out)
    assert (result.exit_code, result.stderr[:6]) == (2, "error:")


@pytest.mark.parametrize("original", [None, "{joints: 2}", "  joints: 2", "joints: 2\n...\n"])
def test_a_written_robot_reads_back_the_same(write, original):
    changes = {"name": "no: 1", "description": "Zoë's", "signs": (1, -1) * 8}
    robot = Robot(**dict(load_robot("modsnake16")) | changes)
    text = robot_text(robot, original and Source("old.yaml", original))
    again = load_robot(str(write(text, "again.yaml")))
    assert again.servo.range == pytest.approx(robot.servo.range, abs=1e-5)
    assert again.model_copy(update={"servo": robot.servo}) == robot


def test_the_bundled_sidewinder_is_calibrated_for_its_own_body():
    mission = load("rescue", set={"robot.link.mass": "175 g"})
    assert mission.robot.gaits.sidewinding.speed > 0.3
    assert mission.warnings == ()


def test_a_calibration_is_set_aside_on_another_body():
    settings = {"robot.joints": 18, "robot.gaits.sidewinding.amplitude": 0.4}
    mission = load("rescue", set=settings)
    assert dict(mission.robot.gaits.sidewinding.model_dump(exclude_none=True)) == {"amplitude": 0.4}
    assert "another body (joints was 16 and is 18)" in mission.warnings[0].message


def test_an_edited_copy_is_warned_of_at_its_gaits(write):
    text = robot_text(load_robot("modsnake16")).replace("length: 0.055", "length: 0.06", 1)
    mission = load("rescue", robot=write(text, "copy.yaml"))
    assert mission.robot.gaits.climb_per_radian is None
    assert "link.length was 0.055 m and is 0.06 m" in mission.warnings[0].message
    assert "| gaits:" in str(mission.warnings[0])
