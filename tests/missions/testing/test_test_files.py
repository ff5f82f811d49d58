import subprocess
import sys
from xml.etree import ElementTree

import pytest

PATROL = """
    params: {rest: 1 s}
    variables: {laps: 0}
    tree:
      fallback:
        - sequence:
            - follow_path: {waypoints: [[1, 0]]}
              name: go out
            - set: {laps: $laps + 1}
            - log: lap $laps
            - wait: $rest
              while: robot.tracked
        - sequence:
            - log: giving up
            - fail: lost
"""


@pytest.fixture
def play(write, serpenoid):
    def play(cases, *options):
        write(PATROL, "patrol.yaml")
        write(f"mission: patrol.yaml\ntests:\n  - {cases}", "patrol.test.yaml")
        return serpenoid("test", "patrol.test.yaml", *options)

    return play


def case(*steps, mock="{follow_path: [running, success]}", more=""):
    return f"{{name: a <case>, mock: {mock}, {more} steps: [{', '.join(steps)}]}}"


def test_a_passing_case_and_the_nodes_it_missed(play):
    ran = play(
        case(
            "{ticks: 1, expect: {running: go out, not_running: wait}}",
            "{for: 2 s, expect: {running: [wait], that: [$laps == 1, time == 2 s], log: [lap 1]}}",
            "{expect: {status: success}}",
            more="set: {rest: 3 s},",
        )
    )
    assert ran.code == 0, ran
    assert ran.out.splitlines()[1:] == [
        "No test reached:",
        "  patrol.yaml:12  sequence",
        "No test fired:",
        "  patrol.yaml:11  while: robot.tracked",
        "Covered 6 of 10 nodes, conditions and timeouts (60%).",
        "1 passed, 0 failed",
    ]


def test_signals_last_until_changed(play):
    ran = play(
        case(
            "{signals: {robot.tracked: unknown}, ticks: 1}",
            "{expect: {status: failure, failed: fail, reason: lost, log: giving up}}",
        )
    )
    assert ran.code == 0, ran
    assert "No test reached:\n  patrol.yaml:10  wait\n" in ran.out


@pytest.mark.parametrize(
    ("expect", "message"),
    [
        ("status: success", "expected status success, but found running"),
        ("running: go out", "expected go out running, but found wait running"),
        ("not_running: wait", "expected wait not running, but found wait running"),
        ("that: $laps > 1", "expected $laps > 1, but found it false ($laps is 1)"),
        ("that: los.distance < 1", "but found it unknown (los.distance is unknown)"),
        ("log: [lap 2]", "expected the log ['lap 2'], but found ['lap 1']"),
        ("log: lap 2", "but found ['lap 1']"),
        ("reason: lost", "expected a reason with 'lost', but found running"),
        ("failed: wait", "expected a failure in wait, but found running"),
    ],
)
def test_a_failed_expectation_shows_its_line_and_the_tree(play, expect, message):
    ran = play(case(f"{{ticks: 3, expect: {{{expect}}}}}"))
    assert ran.code == 1
    assert "\npatrol.test.yaml:3:" in ran.out
    assert message in ran.out
    assert "The tree at 0.04 s, tick 3:" in ran.out
    assert "running  │  └─ wait" in ran.out


STEP = "{expect: {status: success}}"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (case(STEP, mock="{folow_path: success}"), "matches nothing"),
        (case(STEP, mock="{wait: sucess}"), "Did you mean 'success'"),
        (case(STEP, mock="{wait: []}"), "needs a status"),
        (case("{signals: {robot.traked: true}, expect: {status: success}}"), "'robot.tracked'"),
        (case("{signals: {robot.x: 1 s}, expect: {status: success}}"), "must be a length"),
        (case("{expect: {that: robot.hieght > 1}}"), "'robot.height'"),
        (case("{expect: {not_running: wiat}}"), "Did you mean 'wait'"),
        (case("{expect: {stats: success}}"), "Did you mean 'status'"),
        (case("{expect: {status: }}"), "needs a value"),
        (case("{ticks: 1, for: 1 s, expect: {status: success}}"), "not both"),
        (case("{ticks: 1}"), "expects nothing"),
        (case("{expect: {}}"), "expects nothing"),
        (case(), "expects nothing"),
        (case(STEP, more="set: {rest: 1 m},"), "must be a duration"),
    ],
)
def test_a_mistake_in_a_test_file_is_never_a_pass(play, text, complaint):
    ran = play(text)
    assert ran.code == 2
    assert ran.err.startswith("patrol.test.yaml:3:")
    assert complaint in ran.err


def test_a_step_that_never_ends_stops_at_the_time_limit(play):
    ran = play(
        case(
            "{expect: {running: go out}}", mock="{go out: running}", more="set: {time_limit: 1 s},"
        )
    )
    assert ran.code == 1
    assert "this step never ended" in ran.out


@pytest.mark.parametrize("path", [".", "missing.test.yaml", "empty.yaml"])
def test_a_path_with_no_tests_is_an_error(serpenoid, write, path):
    write("tree: idle\ntests: []", "empty.yaml")
    assert serpenoid("test", path).code == 2


def test_an_exception_in_a_leaf_does_not_pass_for_a_failure(serpenoid, write):
    write(
        "from serpenoid.behaviors import Leaf\nclass Boom(Leaf):\n  def tick(self, run): 1 / 0",
        "boom.py",
    )
    write("tree: boom\ntests: [{steps: [{expect: {status: failure}}]}]", "boom.test.yaml")
    ran = serpenoid("test", "--plugin", "boom.py")
    assert ran.code == 1
    assert 'File "boom.py", line 3' in ran.out


def test_junit(play, tmp_path):
    cases = [case(STEP), case("{expect: {status: failure}}")]
    play("\n  - ".join(cases), "missing.test.yaml", "--junit", "out/junit.xml")
    root = ElementTree.parse(tmp_path / "out/junit.xml").getroot()
    assert root.attrib == {"tests": "3", "failures": "1", "errors": "1"}
    failed = root.find(".//testcase[failure]")
    assert (failed.get("name"), failed.get("line")) == ("a <case>", "4")


def test_pytest_collects_test_files(play, tmp_path):
    play("\n  - ".join([case(STEP), case("{expect: {status: failure}}")]))
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 failed, 1 passed" in done.stdout
    assert "expected status failure, but found success" in done.stdout


def test_a_mission_stands_for_the_tests_beside_it(play, serpenoid):
    play(case("{ticks: 1, expect: {that: robot.x == 0 and robot.y == 0}}"))
    for name in ("patrol", "patrol.yaml"):
        assert serpenoid("test", name).out.endswith("1 passed, 0 failed\n")
