import pytest

from serpenoid.drivers.rig.driver import RigDriver
from serpenoid.drivers.servos.description import ServoWiring
from serpenoid.drivers.vision.description import CameraModel
from serpenoid.missions import MissionError, load
from serpenoid.missions.rigs import load_rig, real_robot
from serpenoid.missions.rigs.compatibility import constant_points
from serpenoid.missions.rigs.loader import read_rig_file
from serpenoid.missions.rigs.writer import (
    back_up_unless_emulated,
    rig_text,
    with_robot,
    write_calibration,
    write_emulated_rig,
    write_wiring,
)
from serpenoid.missions.runner import setup_of

SIXTEEN = f"port: /dev/ttyUSB0\nservos: [{', '.join(f'{{id: {n}}}' for n in range(1, 17))}]\n"
CAMERA = "cameras:\n  top: {source: 0, height: 2.5 m}\n"
LENS = CameraModel(resolution=(640, 480), focal=500, position=(0, 1, 2.5), rotation=(3.1, 0, 0))


@pytest.fixture
def rig(write):
    return lambda text: write(text, "rig.yaml")


def problems(call, *arguments):
    with pytest.raises(MissionError) as caught:
        call(*arguments)
    return [f"{each.span.line}: {each.message}" for each in caught.value.diagnostics]


def test_units_defaults_and_paths(rig, write):
    film = write("", "film.avi")
    read = load_rig(
        rig("""
        port: COM3
        model: xm430_w350
        servos: [{id: 4, sign: -1, offset: -90 deg}]
        limits: {watchdog: 200 ms}
        cameras: {a: {source: 0, height: 250 cm}, b: {source: film.avi, height: 2}}
        """)
    )
    assert (read.port, read.baud, read.model) == ("COM3", 1_000_000, "XM430-W350")
    assert (read.servos[0].offset, read.limits.watchdog) == (pytest.approx(-1.5708, 1e-4), 0.2)
    assert [camera.source for camera in read.cameras.values()] == ["0", str(film)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("servos:\n- {id: 1}\n- {id: 2}\n- {id: 1}", "5: id 1 is already that of joint 1"),
        ("servos: [{id: 1, sign: 2}]", "2: sign must be 1 or -1"),
        ("servos: [{id: 1, offset: 5}]", "2: offset must be at most"),
        ("servos: [{id: 254}]", "2: id must be at most 252"),
        ("servos: [{id: 1}]\nmodel: STS3215", "3: STS3215 is not of the family dynamixel_x. Write"),
        ("servos: [{id: 1}]\nfamily: feetech", "feetech_sts"),
        ("servos: [{id: 1}]\nfamily: feetech_sts\ngains: {p: 300}", "4: p must be at most 254"),
        (
            "servos: [{id: 1}]\nfamily: dynamixel_ax\ngains: {d: 3}",
            "4: dynamixel_ax servos have no",
        ),
        ("servos: [{id: 16}]\nfamily: pwm\npca9685: {}", "2: id is the servo's channel, from 0"),
        ("servos: [{id: 2, min_pulse: 500}]\nfamily: pwm", "2: min_pulse must be at most"),
        ("servos: [{id: 2}]\nfamily: pwm\nlimits: {min_voltage: 5 V}", "4: PWM servos report"),
        ("servos: []", "2: servos"),
        ("servos: [{id: 1}]\nbaud: 100000", "3: the servos cannot run at 100000"),
        ("servos: [{id: 1}]\nbuad: 57600", "3: a rig has no key 'buad'. Did you mean 'baud'?"),
        ("servos: [{id: 1}]\nmodel: XM430-W35", "Did you mean 'XM430-W350'?"),
        ("servos: [{id: 1}]\nlimits: {watchdog: 5 s}", "3: watchdog must be at most 2.54 s"),
        ("servos: [{id: 1}]\nmarkers: {head: red}", "3: a red head cannot be told from orange"),
        (f"servos: [{{id: 1}}]\n{CAMERA}  too: {{source: 0, height: 2}}", "5: camera 'too' has"),
    ],
)
def test_mistakes_are_located(rig, text, expected):
    [problem] = problems(load_rig, rig(f"port: x\n{text}\n"))
    assert expected in problem


def test_a_rig_without_cameras_runs_only_what_needs_no_position(rig, mission):
    blind = mission("""
        tree:
          conical_sidewinding: {taper: 0, duration: 2 s}
          while: robot.temperature < 60 degC
        """)
    assert isinstance(real_robot(blind, rig(SIXTEEN))(setup_of(blind)), RigDriver)
    sighted = mission("""
        tree:
          sequence:
            - wait: 1 s
              until: distance_to([1, 0]) < 1
            - follow_path: {waypoints: [[1, 0]]}
            - check: ptem.clearance > 1
        """)
    assert [each.split(" needs")[0] for each in problems(real_robot, sighted, rig(SIXTEEN))] == [
        "3: robot.x",
        "5: follow_path",
        "6: ptem.clearance",
    ]


def test_the_rig_must_fit_the_robot_the_rate_and_its_calibration(rig, mission):
    other = mission("rate: 2 Hz\ntree: idle", set={"robot.joints": 12})
    found = "\n".join(problems(real_robot, other, rig(SIXTEEN + CAMERA)))
    assert "16 servos are listed, but modsnake16 has 12 joints" in found
    assert "would trip between ticks" in found
    assert "4: camera 'top' is not calibrated. Run: serpenoid survey" in found


@pytest.mark.parametrize("last", ["", "\n# Gains.\ngains: {p: 300}\n", "...\n"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_calibration_replaces_the_old_and_keeps_all_else(tmp_path, last, newline):
    path, first = tmp_path / "rig.yaml", f"# Ours.\n{SIXTEEN}{CAMERA}"
    old = "calibration:\n  # Old.\n  gone: {resolution: [16, 16], focal: 1,\n"
    old += "    position: [0, 0, 1], rotation: [3, 0, 0]}\n"
    for section in ("", old):
        path.write_bytes((first + section + last).replace("\n", newline).encode())
        write_calibration(read_rig_file(path), {"top": LENS})
        assert load_rig(path).calibration == {"top": LENS}
        text = path.read_bytes().decode()
        assert text.startswith(first.replace("\n", newline))
        assert last.replace("\n", newline) in text


def test_the_emulator_never_overwrites_a_real_rig(rig):
    path = rig(SIXTEEN)
    read = load_rig(path)
    assert back_up_unless_emulated(path).read_text() == SIXTEEN
    write_emulated_rig(read, path)
    assert load_rig(path) == read
    assert back_up_unless_emulated(path) is None
    assert load_rig(path) == read


def test_a_backup_takes_the_first_free_name_and_replaces_nothing(rig, tmp_path):
    (tmp_path / "rig.yaml.bak1").symlink_to(tmp_path / "missing")
    backups = [back_up_unless_emulated(rig(text)) for text in ("first", "second")]
    assert [(each.name, each.read_text()) for each in backups] == [
        ("rig.yaml.bak", "first"),
        ("rig.yaml.bak2", "second"),
    ]
    assert not (tmp_path / "missing").exists()


def test_the_places_of_a_mission_are_its_waypoints():
    assert set(constant_points(load("rescue"))) == {(1.5, 0), (0.8, -0.9), (0.8, -2), (2.2, -2)}


def test_a_blank_limit_is_pointed_out(rig, serpenoid):
    ran = serpenoid("check", rig(f"{SIXTEEN}limits:\n  temperature:\n  min_voltage: null\n"))
    assert ran.code == 0 and ran.err.count("is blank") == 1
    assert ":4:3: warning: 'temperature' is blank" in ran.err


def test_a_pwm_rig_refuses_what_needs_feedback(rig, mission):
    path = rig(f"family: pwm\n{SIXTEEN}")
    hot = mission("tree: {wait: 1 s, while: robot.temperature < 60 degC}")
    assert problems(real_robot, hot, path)[0].startswith("1: robot.temperature needs feedback")
    found = "\n".join(problems(real_robot, load("rescue"), path))
    assert f"squeeze_hold needs feedback, but the servos of {path} report nothing" in found
    assert "climb_pole needs feedback" in found


def test_check_compares_the_rigs_model_with_the_robots_torque(rig, write, serpenoid):
    ran = serpenoid("check", write("tree: idle"), "--rig", rig(f"model: XL330-M288\n{SIXTEEN}"))
    assert ran.code == 0 and "give 2.7 Nm, but the rig's XL330-M288 gives 0.52 Nm" in ran.err


@pytest.mark.parametrize(
    "servos",
    [
        " [{id: 1}, {id: 2}] # Ours.",
        "\n  - {id: 1}\n  - {offset: 3 deg, id: 2, sign: 1} # Ours.",
        "\n  - id: 1\n  - id: 2 # Ours.\n    Offset:",
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_one_servos_wiring_is_rewritten_and_all_else_is_kept(tmp_path, servos, newline):
    path = tmp_path / "rig.yaml"
    path.write_bytes(f"servos:{servos}\nport: x\n".replace("\n", newline).encode())
    write_wiring(str(path), 1, ServoWiring(id=2, sign=-1, offset="-25 deg"))
    assert load_rig(path).servos == (
        ServoWiring(id=1),
        ServoWiring(id=2, sign=-1, offset="-25 deg"),
    )
    assert f"# Ours.{newline}" in path.read_bytes().decode()


def test_wiring_that_is_shared_through_an_alias_is_left_alone(rig):
    text = "port: x\nservos:\n- {id: 1, offset: &o 2 deg}\n- {id: 2, offset: *o}\n"
    path = rig(text)
    assert "aliases" in problems(write_wiring, str(path), 0, ServoWiring(id=1))[0]
    assert path.read_text() == text


def test_the_rigs_robot_is_used_where_nothing_else_names_one(write, serpenoid, tmp_path):
    body = "joints: 2\nlink: {length: 7 cm, radius: 2 cm, mass: 90 g}\nservo: XM430-W350"
    write(body, "robots/short.yaml")
    (path := tmp_path / "lab/rig.yaml").parent.mkdir()
    bare = load_rig(write("port: /dev/ttyUSB0\nservos: [{id: 1}, {id: 2}]", "bare.yaml"))
    path.write_text(rig_text(with_robot(bare, "robots/short.yaml", path)))
    assert path.read_text().startswith("robot: ../robots/short.yaml\n")
    unnamed, named = write("tree: pose", "a.yaml"), write("robot: sts12\ntree: pose", "b.yaml")
    assert serpenoid("check", unnamed, "--rig", path).code == 0
    for words in ([named], [unnamed, "--robot", "sts12"], [unnamed, "--set", "robot=sts12"]):
        assert "but sts12 has 12 joints" in serpenoid("check", *words, "--rig", path).err

    (tmp_path / "robots/short.yaml").unlink()
    assert "rig.yaml:1:1: error" in serpenoid("check", path).err
    assert len(load_rig(path).servos) == 2
