import json
import re
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml

from serpenoid.cli.app import make_app
from serpenoid.missions.library import bundled


def test_run_prints_one_object_with_the_promised_keys(serpenoid, write):
    write("params: {t: 1 s}\ntree: {sequence: [{log: hi}, {conical_sidewinding: {duration: $t}}]}")
    ran = serpenoid("run", "mission.yaml", "--set", "t=0.5s", "--seed", 3, "--json", "--no-record")
    summary = json.loads(ran.out)
    assert (ran.code, summary.pop("wall_time") > 0) == (0, True)
    assert set(summary.pop("truth")) == {
        *("position", "max_height", "distance", "min_clearance"),
        *("cross_track_rms", "peak_torque", "effort"),
        *("speed", "energy", "cost_of_transport"),
        *("net_distance", "net_speed", "net_cost_of_transport"),
    }
    assert summary == {
        "status": "success",
        "reason": None,
        "failed_node": None,
        "time": 0.5,
        "ticks": 26,
        "seed": 3,
        "variables": {},
        "log": ["hi"],
        "gaits": {"conical_sidewinding": pytest.approx(0.5, abs=0.021)},
        "record": None,
        "unverified": [],
        "warnings": [],
        "failure_kind": None,
    }
    assert "conical_sidewinding started" in ran.err
    assert "\x1b" not in ran.err


@pytest.mark.parametrize("is_measured", [True, False])
def test_a_counted_height_is_called_unverified(serpenoid, write, is_measured):
    write("""
        world:
          poles: {mast: {at: [0, 0], diameter: 10 cm, height: 2 m}}
          start: {pole: mast, height: 60 cm}
        tree: {squeeze_hold: 0.5 s}
    """)
    setting = f"robot.sensors.height={is_measured}"
    ran = serpenoid("run", "mission", "--set", setting, "--no-record")
    assert (ran.code, "was counted" in ran.out) == (0, not is_measured)
    swept = serpenoid("sweep", "mission", "--set", setting, "--runs", 1, "--jobs", 1)
    assert (swept.code, "Unverified: 1 of them" in swept.out) == (0, not is_measured)


def test_a_failure_exits_with_1_and_says_where_and_why(serpenoid, write):
    write("name: x\ntree: {fail: no luck}")
    ran = serpenoid("run", "mission", "--no-record")
    assert ran.code == 1
    assert "no luck" in ran.out
    assert "fail (mission.yaml:2)" in ran.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.yaml"], "nowhere.yaml:1:1: error: there is no file"),
        (["run", "rescu"], "Did you mean 'rescue'"),
        (["run", "."], "this is a folder"),
        (["run", "broken.yaml"], "broken.yaml:1:7: error: invalid YAML"),
        (["run", "unknown.yaml"], "unknown.yaml:1:7: error: there is no node 'fly'"),
        (["run", "rescue", "--set", "height"], "needs KEY=VALUE"),
        (["run", "rescue", "--set", "heigth=1"], "Did you mean 'height'"),
        (["run", "rescue", "--robot", "gone.yaml"], "there is no file"),
        (["run", "rescue", "--plugin", "gone"], "cannot load this plugin"),
        (["run", "rescue", "--driver", "gone"], "no driver 'gone'"),
        (["tree", "unknown.yaml"], "there is no node"),
        (["nodes", "wiat"], "Did you mean 'wait'"),
        (["new", "unknown"], "already exists"),
        (["new", "broken.yaml/x"], "error:"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(serpenoid, write, arguments, message):
    write("tree: [idle\nname: x", "broken.yaml")
    write("tree: fly", "unknown.yaml")
    ran = serpenoid(*arguments)
    assert (ran.code, ran.out, ran.err.count("error:")) == (2, "", 1)
    assert message in ran.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_aborts_the_run_in_good_order(write, number):
    path = write("time_limit: 10 h\ntree: {sequence: [{log: ready}, idle]}")
    command = [sys.executable, "-m", "serpenoid.cli", "run", path, "--json", "--no-record"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL), **pipes
    ) as process:
        assert "ready" in process.stderr.readline()
        process.send_signal(number)
        out, _ = process.communicate(timeout=60)
    assert (process.returncode, json.loads(out)["status"]) == (130, "aborted")


def test_a_plugin_may_bring_a_driver(serpenoid, write):
    write(
        """
        import numpy as np
        from serpenoid.core import Observation
        from serpenoid.drivers import Driver, DriverFault

        class Flaky(Driver):
            time = 0.0

            def observe(self):
                return Observation(self.time, np.zeros(self.setup.robot.joints))

            def apply(self, command):
                self.time += self.setup.period
                if self.time > 1:
                    raise DriverFault("the cable fell out")
        """,
        "flaky.py",
    )
    write("tree: {idle: , while: not known(robot.x)}")
    ran = serpenoid("run", "mission.yaml", "--plugin", "flaky.py", "--driver", "flaky", "--json")
    assert (ran.code, json.loads(ran.out)["reason"]) == (3, "the cable fell out")


def test_check_reports_as_json_and_warnings_do_not_fail_it(serpenoid, write):
    write("params: {spare: 1}\ntree: idle", "warned.yaml")
    write("tree: fly", "wrong.yaml")
    assert serpenoid("check", "warned.yaml")[:2] == (0, "warned.yaml: 1 warning\n")
    ran = serpenoid("check", "warned.yaml", "wrong.yaml", "--json")
    found = [(d["file"], d["line"], d["column"], d["severity"]) for d in json.loads(ran.out)]
    assert (ran.code, found) == (
        2,
        [("warned.yaml", 1, 10, "warning"), ("wrong.yaml", 1, 7, "error")],
    )


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("joints: 8\nlink: {length: 1, radius: 1, mass: 1}", "a robot needs 'servo'"),
        ("port: loop://", "needs 'servos'"),
        ("tree: idle\ntests: [{steps: []}]", "expects nothing"),
    ],
)
def test_check_knows_each_kind_of_file(serpenoid, write, text, complaint):
    ran = serpenoid("check", write(text))
    assert (ran.code, complaint in ran.err) == (2, True), ran


def test_bundled_missions_are_listed_and_clean(serpenoid):
    names = list(bundled("missions"))
    assert serpenoid("check", *names) == (0, "".join(f"{name}: ok\n" for name in names), "")
    assert all(name in serpenoid("list").out for name in names)


@pytest.mark.parametrize("name", ["rescue", "slalom", "held", "stepped_pipe"])
def test_the_standard_missions_are_bundled_unchanged(name):
    original = Path(__file__).parents[3] / "shared" / "missions" / f"{name}.yaml"
    if not original.exists():
        pytest.skip("the originals are not beside this checkout")
    assert Path(bundled("missions")[name]).read_bytes() == original.read_bytes()


def test_new_writes_a_mission_whose_tests_pass_and_whose_schema_is_there(serpenoid, tmp_path):
    assert serpenoid("new", "trips/my patrol").code == 0
    for name in ("my patrol.yaml", "my patrol.test.yaml"):
        text = (tmp_path / "trips" / name).read_text()
        schema = re.match(r"# yaml-language-server: \$schema=(.*)", text)[1]
        jsonschema.validate(
            yaml.safe_load(text), json.loads((tmp_path / "trips" / schema).read_text())
        )
    assert serpenoid("check", "trips/my patrol.yaml").err == ""
    assert serpenoid("test").out.endswith(
        "every condition and timeout fired.\n5 passed, 0 failed\n"
    )


@pytest.mark.parametrize(("kind", "shelf"), [("mission", "missions"), ("robot", "robots")])
def test_the_schema_accepts_the_bundled_files(serpenoid, kind, shelf):
    schema = json.loads(serpenoid("schema", kind).out)
    for path in bundled(shelf).values():
        jsonschema.validate(yaml.safe_load(Path(path).read_bytes()), schema)


def test_the_schema_has_help_and_refuses_a_misspelling(serpenoid):
    schema = json.loads(serpenoid("schema").out)
    wait = schema["definitions"]["node"]["anyOf"][0]["properties"]["wait"]
    assert wait["description"].startswith("Does nothing for a while")
    for wrong in (
        "tree: {sequence: [{pole_climb: {pole: a, hieght: 1}}]}",
        "{tree: idle, wrld: 1}",
    ):
        assert not jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(wrong))


HOSTILE = '</text><script>alert(1)</script>"]; x --> y \\N &lt; `a` \x1b[31m'


def test_names_stay_text_in_every_drawing(serpenoid, write):
    write(json.dumps({"tree": {"sequence": [{"log": HOSTILE, "name": HOSTILE}]}}))
    drawn = {
        f: serpenoid("tree", "mission.yaml", "--format", f).out
        for f in ("text", "svg", "dot", "mermaid")
    }
    assert not any("\x1b" in text for text in drawn.values())
    elements = list(ElementTree.fromstring(drawn["svg"]).iter())
    assert {element.tag.partition("}")[2] for element in elements} == {
        "svg",
        "style",
        "rect",
        "text",
        "path",
    }
    assert HOSTILE.replace("\x1b", " ") in [element.text for element in elements]
    assert re.fullmatch(
        r'  n1 \[label="(?:[^"\\]|\\["\\n])*", [^"]*\];', drawn["dot"].splitlines()[4]
    )
    assert re.fullmatch(
        r'  n0 --> n1\("[^"<>`&]*<br/>[^"<>`&]*"\)', drawn["mermaid"].splitlines()[2]
    )


def test_a_bundled_name_that_hides_a_file_is_pointed_out(serpenoid, write):
    assert serpenoid("tree", "rescue").err == ""
    write("tree: idle", "rescue.yaml")
    assert "write rescue.yaml" in serpenoid("tree", "rescue").err


def test_the_tree_shows_subtrees_unless_folded(serpenoid):
    assert "└─ conical_sidewinding" in serpenoid("tree", "rescue").out
    assert len(serpenoid("tree", "rescue", "--fold").out.splitlines()) == 4


@pytest.mark.parametrize("name", [command.name for command in make_app().registered_commands])
def test_every_commands_help_has_an_example(serpenoid, name):
    assert f"serpenoid {name}" in serpenoid(name, "--help").out.partition("Example")[2]


def test_a_file_of_subtrees_is_checked_without_a_mission(serpenoid, write):
    write("subtrees: {rest: {tree: {wait: $from_the_mission}}}", "lib/good.yaml")
    write("subtrees: {rest: {tree: {wiat: 1 s}}}", "lib/bad.yaml")
    assert serpenoid("check", "lib/good.yaml").code == 0
    ran = serpenoid("check", "lib/bad.yaml")
    assert (ran.code, ran.err.split(" error")[0]) == (2, "lib/bad.yaml:1:26:")
    assert "this is a folder" in serpenoid("check", "lib").err


def test_an_output_never_replaces_what_the_user_wrote(serpenoid, write):
    mission = write("tree: succeed")
    before = mission.read_text()
    serpenoid("run", mission, "--record", "a.mcap")
    for command in ("export a.mcap --csv", "view a.mcap --html", "test --junit"):
        assert serpenoid(*command.split(), mission).code == 2
        assert mission.read_text() == before


def test_progress_lines_come_in_the_order_of_events(serpenoid, write):
    write("""
        tree:
          reactive_fallback:
            - sequence: [{log: now}, {wait: 0.1 s, name: new}]
              require: time > 0.3 s
            - wait: 1 s
              name: old
              interrupt: {when: time == 0.1 s, do: {wait: 0.1 s, name: rest}}
              finally: {log: gone}
    """)
    lines = serpenoid("run", "mission", "--no-record").err.splitlines()
    assert [line.partition(" s  ")[2] for line in lines] == [
        *("old started", "old suspended", "rest started", "rest succeeded", "old carries on"),
        *("log: now", "new started", "log: gone", "old halted", "new succeeded"),
    ]


def test_a_test_file_runs_its_plugins_only_if_the_command_allows_it(serpenoid, write, tmp_path):
    write(
        """
        from pathlib import Path
        from serpenoid.behaviors import Guard
        Path("ran").touch()
        class Fine(Guard):
            def holds(self, run):
                return True
        """,
        "sub/fine.py",
    )
    write(
        "plugins: [fine.py]\ntree: fine\ntests: [{steps: [{expect: {status: success}}]}]",
        "sub/a.test.yaml",
    )
    for command in (["test"], ["check", "sub/a.test.yaml"]):
        ran = serpenoid(*command)
        assert (ran.code, "--allow-plugins" in ran.err) == (2, True)
    assert not (tmp_path / "ran").exists()
    assert serpenoid("test", "--allow-plugins").code == 0
    assert serpenoid("test", "--plugin", "sub/fine.py").code == 0


def test_check_warns_of_a_tree_in_a_test_file(serpenoid, write):
    write("tree: relax\ntests: [{steps: [{ticks: 1, expect: {running: relax}}]}]", "a.test.yaml")
    assert "nothing ends relax" in serpenoid("check", "a.test.yaml").err
