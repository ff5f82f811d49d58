"""No command loses a file: not to a full disk, and not to a slip in an output's name."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from serpenoid.core.safe_writing import write_file
from serpenoid.experiments.calibration import fitting, identification, logs
from serpenoid.missions.rigs.loader import read_rig_file
from serpenoid.missions.rigs.writer import write_calibration, write_wiring
from serpenoid.missions.robots.loader import load_robot

resource = pytest.importorskip("resource")
STORED = Path(__file__).parents[1] / "stored"
RECORD = STORED / "record-1.mcap"


@contextmanager
def room_for(size):
    """Have the kernel refuse any byte of a file past `size`, as a disk that fills up would."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def project(tmp_path, write, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    write("tree: succeed\ntests: [{name: a, steps: [expect: {status: success}]}]", "a.test.yaml")
    write("{joints: 6, link: {length: 0.1, radius: 0.03, mass: 0.2}, servo: MX-28}", "robot.yaml")
    for name in ("old.csv", "old.html", "old.xml", ".serpenoid/mission.schema.json"):
        write("an earlier output", name)
    write("from serpenoid.behaviors import Leaf\nclass Mine(Leaf): pass", "mine.py")
    light = load_robot("sts12")
    monkeypatch.setattr(fitting, "calibrate", lambda *_: fitting.Fit(light, {}, {}))
    fit = identification.Identification(light, {}, 0.2, 0.1, 3, [])
    monkeypatch.setattr(identification, "identify", lambda *_: fit)
    monkeypatch.setattr(logs, "log_of_record", lambda *_: None)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("export record-1.mcap --csv old.csv", "old.csv"),
        ("view record-1.mcap --html old.html", "old.html"),
        ("test a.test.yaml --junit old.xml", "old.xml"),
        ("markers --rig rig-1.yaml --out old.html", "old.html"),
        ("calibrate robot.yaml --out robot.yaml", "robot.yaml"),
        ("identify robot.yaml record-1.mcap --out robot.yaml", "robot.yaml"),
        ("new fresh --plugin mine.py", ".serpenoid/mission.schema.json"),
        ("sweep sweep-1/mission.yaml --runs 4 --out sweep-1", "sweep-1/index.html"),
    ],
    ids=lambda value: value.split()[0],
)
def test_a_full_disk_leaves_every_old_file_whole(serpenoid, project, command, output):
    write_file(project / "sweep-1/index.html", "an earlier page")
    before = contents(project)
    assert serpenoid(*command.split()).code in (0, 1)
    size = len(Path(output).read_bytes())
    assert Path(output).read_bytes() != before[project / output]
    for room in (0, 10, size // 2, size - 1):
        for path in contents(project).keys() - before.keys():
            path.unlink()
        write_file(project / output, before[project / output])
        with room_for(room):
            ran = serpenoid(*command.split())
        assert (ran.code, "File too large" in ran.err) == (2, True)
        after = contents(project)
        assert {path: after[path] for path in before} == before
        # A backup may have been made, but no file is left half written.
        assert {after[path] for path in after.keys() - before.keys()} <= {before[project / output]}


def test_a_full_disk_leaves_a_rig_file_whole(project):
    path, before = project / "rig-1.yaml", contents(project)
    file = read_rig_file(path)
    with room_for(200):
        with pytest.raises(OSError, match=r"rig-1\.yaml"):
            write_calibration(file, file.rig.calibration)
        with pytest.raises(OSError, match=r"rig-1\.yaml"):
            write_wiring(str(path), 0, file.rig.servos[1])
    assert contents(project) == before


@pytest.mark.parametrize(
    "command", ["emulate --no-cameras --rig-out rig-1.yaml", "export record-1.mcap --rosbag bag"]
)
def test_a_full_disk_leaves_nothing_of_a_bag_or_an_emulators_rig(serpenoid, project, command):
    before = contents(project)
    for room in (0, 10, 200):
        with room_for(room):
            ran = serpenoid(*command.split())
        assert (ran.code, "File too large" in ran.err) == (2, True)
        after = contents(project)
        assert {path: after[path] for path in before} == before
        assert set(after.values()) == set(before.values())  # A whole backup may have been made.


def test_no_other_code_writes_a_whole_file():
    """A record and a sweep's table only grow, and a plugin bundle goes to a temporary folder."""
    root, writes = STORED.parents[1], re.compile(r"""\.write_(text|bytes)\(|open\(.*["']w""")
    folders = ("core", "drivers", "behaviors", "missions", "experiments", "viewer", "cli")
    sources = [path for folder in folders for path in (root / folder).rglob("*.py")]
    writers = {path.name for path in sources if writes.search(path.read_text("utf-8"))}
    assert writers == {"safe_writing.py", "plugin_bundle.py"}


def test_a_link_and_a_mode_survive_a_write(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    write_file(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        '<?xml version="1.0"?>\n<!-- mine -->\n<robot name="a"/>',
        "<mujoco><worldbody/></mujoco>",
        "# mine\nname: patrol\ntree: succeed\n",
        "{joints: 6, servo: MX-28}",
        "seed,status,time\n",
    ],
    ids=lambda text: text[:6],
)
def test_an_output_never_replaces_an_input_whatever_its_name(serpenoid, text, encoding):
    Path("my.xml").write_text(text, encoding)
    for command, flag in (("export", "--csv"), ("view", "--html")):
        ran = serpenoid(command, RECORD, flag, "my.xml")
        assert (ran.code, "would be lost" in ran.err) == (2, True)
    assert Path("my.xml").read_text(encoding) == text


def test_an_earlier_output_is_replaced(serpenoid, project):
    for command in (
        "export record-1.mcap --csv",
        "view record-1.mcap --html",
        "test a.test.yaml --junit",
    ):
        assert [serpenoid(*command.split(), "out.txt").code for _ in range(2)] == [0, 0]
