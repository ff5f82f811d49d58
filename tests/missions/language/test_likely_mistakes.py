"""What `check` says of missions that load, but would not do what they seem to."""

import pytest

from serpenoid.behaviors import Leaf, Status
from serpenoid.core import Angle, Length
from serpenoid.missions import MissionError

MAST = "poles: {mast: {at: [0, 1], diameter: 10 cm, height: 2 m}}"
UP, DOWN, GO = "{climb_pole: {pole: mast, height: 1 m}}", "{pole_climb: 0}", "{go_to: [2, 2]}"


class Arc(Leaf):
    segment: tuple[Length, Angle] = (0.1, 1.0)
    more: tuple[tuple[str, Length, bool], ...] = ()

    def tick(self, run):
        run.log(f"{self.segment[0]:.2f} {self.segment[1]:.2f} {self.more}")
        return Status.SUCCESS


@pytest.fixture
def expect(mission):
    """Assert that a mission has one warning with these words, or for None, no warning."""

    def check(text, warning):
        found = [each.message for each in mission(text, plugins=[Arc]).warnings]
        assert [warning in each for each in found] == [True] if warning else not found, found

    return check


@pytest.mark.parametrize(
    ("sensors", "condition", "warning"),
    [
        ("imu: false", "robot.tilt < 20 deg", "robot.tilt needs an IMU"),
        ("imu: true", "robot.tilt < 20 deg and not robot.falling", None),
        ("tracker: mocap", "robot.tilt < 20 deg", None),
        ("tracker: mocap, height: false", "robot.tilt < 20 deg", "robot.tilt needs"),
        ("imu: false", "known(robot.tilt) and robot.tilt > 20 deg", None),
        ("tracker: mocap", "robot.falling", "robot.falling needs an IMU"),
        ("tracker: none", "robot.position.x > 1", "robot.position needs"),
        ("tracker: none, imu: true", "robot.x > 1", None),
        ("scanner: false", "ptem.moving", "no scanner"),
    ],
)
def test_signals_with_no_sensor(expect, sensors, condition, warning):
    robot = f"robot: {{extends: modsnake16, sensors: {{{sensors}}}}}"
    expect(f"{robot}\ntree: {{wait: 1 s, until: {condition}}}", warning)


@pytest.mark.parametrize(
    ("first", "kind", "warning"),
    [
        ("{check: robot.tracked}", "stuck", "nothing raises a failure of the kind 'stuck'"),
        ("{fail: {kind: stuck}}", "stuck", None),
        ("{fail: {kind: blocked_door}}", "blocked_door", None),
        ("{fail: {kind: stuck}}", "stuk", "Did you mean 'stuck'"),
        ("{fail: {kind: 'leg ${los.waypoint}'}}", "stuck", None),
        ("arc", "stuck", None),
    ],
)
def test_kinds_that_nothing_raises(expect, first, kind, warning):
    expect(f"tree: {{fallback: [{first}, {{check: failure.kind == {kind}}}]}}", warning)


@pytest.mark.parametrize(
    ("when", "do", "warning"),
    [
        ("input.victim", "{log: seen}", "on every tick"),
        ("time > 1 s", "{sequence: [{log: a}, {set: {seen: true}}]}", "on every tick"),
        ("input.victim and not $seen", "{set: {seen: true}}", None),
        ("input.victim", "{wait: 1 s}", None),
        ("input.victim", "{sequence: [{log: a}, fail]}", None),
    ],
)
def test_interrupts_that_starve_their_node(expect, when, do, warning):
    names = "inputs: {victim: false}\nvariables: {seen: false}"
    expect(f"{names}\ntree: {{wait: 9 s, interrupt: {{when: {when}, do: {do}}}}}", warning)


@pytest.mark.parametrize(
    ("tree", "warning"),
    [
        ("fallback: [{pose: , skip_if: robot.tracked}, pose]", "require: not (robot.tracked)"),
        ("fallback: [mine, pose]", "a skipped node succeeds"),
        ("fallback: [pose, mine]", None),
        ("sequence: [mine, pose]", None),
    ],
)
def test_skip_if_in_a_fallback(expect, tree, warning):
    subtrees = "subtrees: {mine: {tree: {pose: , skip_if: time > 1 s}}}"
    expect(f"{subtrees}\ntree: {{{tree}}}", warning)


@pytest.mark.parametrize(
    ("steps", "warning"),
    [
        (f"{UP}, {{look: {{yaw: 45 deg}}}}, {GO}", "go_to would fail"),
        (f"{UP}, {{fallback: [pose, succeed]}}", "pose would fail"),
        (f"{UP}, {DOWN}, {GO}", None),
        (f"{UP}, {{pole_climb: 0, skip_if: not ekf.coiled}}, {GO}", None),
        (f"{UP}, {{wait: 1 s, finally: {DOWN}}}, {GO}", None),
        (f"{UP}, {{fallback: [{{check: ekf.gripping}}, {GO}]}}", None),
        (f"{UP}, arc, {GO}", None),
        (f"{UP}, {UP}", None),
        (f"{{fallback: [{UP}, {GO}]}}", None),
    ],
)
def test_ground_gaits_on_a_pole(expect, steps, warning):
    expect(f"world: {{{MAST}}}\ntree: {{sequence: [{steps}]}}", warning)


def test_a_ground_gait_after_starting_on_a_pole(expect):
    expect(f"world: {{{MAST}, start: {{pole: mast, height: 1 m}}}}\ntree: {GO}", "still hangs")


@pytest.mark.parametrize("segment", ["[12 cm, 130 deg]", "'[12 cm, 130 deg]'", "$p", "$v"])
def test_a_tuple_of_mixed_kinds_is_read(bench, mission, segment):
    names = "params: {p: [12 cm, 130 deg]}\nvariables: {v: [12 cm, 130 deg]}"
    text = f"{names}\ntree: {{arc: {{segment: {segment}, more: [[a, 1 cm, yes]]}}}}"
    assert bench.run(mission(text, plugins=[Arc])).log == ["0.12 2.27 (('a', 0.01, True),)"]


def test_a_wrong_tuple(mission, expect):
    with pytest.raises(MissionError, match="item 2 of segment must be an angle"):
        mission("tree: {arc: {segment: [1 m, 2 s]}}", plugins=[Arc])
    expect("tree: {arc: {segment: [1 m, 2 m]}}", "must be an angle")
    expect("tree: {arc: {segment: [1, 2, 3]}}", "this list has 3")


@pytest.mark.parametrize(
    ("tree", "meant"),
    [
        ("idle: , until: $victim", "input.victim"),
        ("idle: , until: victim", "input.victim"),
        ("wait: input.rest", r"\$rest"),
        ("idle: , interrupt: {if: true, do: idle}", "when"),
        ("idle: , interrupt: {when: true, then: idle}", "do"),
        ("for_each: {item: p, over: [1], do: idle}", "in"),
    ],
)
def test_suggestions(mission, tree, meant):
    with pytest.raises(MissionError, match=f"Did you mean '{meant}'"):
        mission(f"inputs: {{victim: false}}\nparams: {{rest: 1 s}}\ntree: {{{tree}}}")
