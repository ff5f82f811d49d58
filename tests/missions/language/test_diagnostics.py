"""In each mission, `»` marks where the one diagnostic must point."""

import pickle

import pytest

from serpenoid.missions import MissionError, load

MAST = "world: {poles: {mast: {at: [1, 0], diameter: 10 cm, height: 2 m}}}\n"
UP = "subtrees: {up: {params: {h: 1 m}, tree: {pole_climb: {pole: mast, height: $h}}}}\n"

ERRORS = [
    ("tree: »wiat", "Did you mean 'wait'"),
    ("tree: {»selector: [idle]}", "Did you mean 'fallback'"),
    ("tree: {idle: , »retry: 3}", "Did you mean 'attempts'"),
    ("tree: {»retry: idle}", "the modifier 'attempts:'"),
    ("tree: {log: hello, »world}", "quote it all"),
    ("tree: {check: »robot.speed}", "this must be a condition"),
    ("tree: {check: »$robot.x < 1}", "takes no dollar sign"),
    ("params: {t: 1}\ntree: {wait: $t »s}", "write $t * 1 s"),
    ("params: {t: 1}\ntree:\n  wait: »${t}", "straight after the $"),
    ("tree: {follow_path: {waypoints: »[1, 0]}}", "[[x, y]]"),
    ("tree: {follow_path: {waypoints: [»(1, 0)]}}", "write a point as [1, 0]"),
    ("tree:\n  go_to:\n    to: »1, 0", "write a point as [1, 0]"),
    ("params: {»r: {type: length}}\nworld: {start: {at: [$r, 0]}}\ntree: idle", "no default"),
    ("mission: rescue\n»tests: []", "this is a test file"),
    (
        "subtrees: {a: {params: {x: {type: length, default: »1 s}}, tree: {log: $x}}}\n"
        "tree: {a: {x: 1 m}}",
        "must be a length",
    ),
    (
        MAST + UP + "tree: {for_each: {item: h, in: [1 m, »3 m], do: {up: {h: $h}}}}",
        "above the top",
    ),
    ("tree: idle\n»parms: {}", "Did you mean 'params'"),
    ("»name: x", "needs 'tree'"),
    ("»tre: idle", "Did you mean 'tree'"),
    ("»- idle", "a mission is a mapping"),
    ("tree: {wait: 1 s, »timout: 2 s}", "Did you mean 'timeout'"),
    ("tree: {wait: {»duraton: 1 s}}", "Did you mean 'duration'"),
    ("tree: »wait", "wait needs 'duration'"),
    ("tree: {wait: »1 m}", "must be a duration, but '1 m' is a length"),
    ("tree: {wait: »-1 s}", "must be at least 0 s"),
    ("tree: {wait: »soon}", "found the word 'soon'"),
    ("tree: {wait: »[1 s]}", "not a list"),
    ("tree: {idle: »3}", "takes no arguments"),
    ("tree: {wait: 2 * »$t}", "no parameter or variable '$t'"),
    ("tree: {check: 'time > 1 and »robot.hieght > 1'}", "Did you mean 'robot.height'"),
    (MAST + "tree: {pole_climb: {pole: »mats, height: 1 m}}", "Did you mean 'mast'"),
    ("tree:\n  wait: 1 s\n  »wait: 2 s", "duplicate key 'wait'"),
    ("tree: idle\n»Tree: idle", "duplicate key"),
    ("tree: {wait: 1 s, »log: hi}", "two node types"),
    ("tree: {wait: {duration: 1 s, »timeout: 2 s}}", "'timeout' is a modifier"),
    ("tree: {parallel: {of: [idle], »until: true}}", "'until' is a modifier"),
    ("tree: {sequence: [idle, »{timeout: 1 s}]}", "no node type"),
    ("tree: {conical_sidewinding: , »duration: 1 s, timeout: 2 s}", "indent it further"),
    ("tree: »[idle]", "Put it under 'sequence:'"),
    ("tree: {»sequence: []}", "has no children"),
    ("tree: {parallel: {need: »3, of: [idle, idle]}}", "at most 2"),
    ("tree: {fail: , »recovery: succeed}", "give 'attempts' too"),
    ("tree: {fail: , attempts: »0}", "at least 1"),
    ("tree: {succeed: , repeat: »1.5}", "whole number"),
    ("tree: {idle: , »until: }", "needs a condition"),
    ("tree: {set: {»n: 1}}", "no variable 'n'"),
    ("params: {n: 1}\ntree: {set: {»n: $n}}", "is a constant"),
    ("variables: {d: 1 m}\ntree: {set: {d: »1 s}}", "must be a length"),
    ("params: {d: 1 m}\ntree: {wait: »$d}", "($d is set at"),
    ("params: {a: »$a}\ntree: idle", "in terms of itself"),
    ("params: {»h: {type: length}}\ntree: {log: $h}", "--set h="),
    ("params: {h: {type: length, default: »1 s}}\ntree: {log: $h}", "must be a length"),
    ("world: {friction: »robot.x}\ntree: idle", "a constant is needed"),
    ("world: {»start: {pole: mast, height: 1 m}}\ntree: idle", "no pole 'mast' to start on"),
    ("world: {events: [{»kind: push, time: 1 s, duration: 1 s}]}\ntree: idle", "needs 'force'"),
    ("world: {events: [{kind: limp, time: 1 s, »joint: 17}]}\ntree: idle", "has 16 joints"),
    ("estimators: {robot: {»stale: 1 s}}\ntree: idle", "Did you mean 'stale_after'"),
    ("rate: »50\ntree: idle", "did you mean 50 Hz"),
    ("robot: »modsnake61\ntree: idle", "Did you mean 'modsnake16'"),
    ("version: »2\ntree: something_new", "Upgrade serpenoid"),
    ("include: [»nowhere.yaml]\ntree: idle", "there is no file"),
    ("include: [»mission.yaml]\ntree: idle", "in a cycle"),
    ("subtrees: {a: {tree: b}, b: {tree: »a}}\ntree: a", "a -> b -> a"),
    ("subtrees: {spare: {tree: {wait: »1 m}}}\ntree: idle", "must be a duration"),
    ("vary: {»heigth: {one_of: [1]}}\nparams: {height: 1}\ntree: {wait: $height}", "'height'"),
    ("vary: {world.friction: {between: [»-1, 1]}}\ntree: idle", "at least 0"),
    ("vary: {world.friction: {between: [»2, 1]}}\ntree: idle", "above the high end"),
    ("vary: {t: {one_of: [1 s, 1 m]}}\nparams: {t: 1 s}\ntree: {wait: »$t}", "must be a duration"),
    # A bad argument is reported where it is written.
    (MAST + UP + "tree: {up: {h: »3 s}}", "must be a length"),
    (MAST + UP + "tree: {up: {h: »3 m}}", "top"),
    (MAST + "tree: {climb_pole: {pole: mast, height: »3 m}}", "top"),
    ("tree: {follow_path: {waypoints: [[1, 1]], acceptance: »-1}}", "must be above 0"),
    ("tree: {for_each: {item: t, in: [1 s, »2 m], do: {wait: $t}}}", "must be a duration"),
    # From knowing the robot.
    ("tree: {conical_sidewinding: {amplitude: »45, duration: 1}}", "did you mean 45 deg?"),
    ("robot: planar6\ntree: »rolling_arc", "rolling_arc is a 3-D gait, but planar6 is planar"),
    ("robot: planar6\ntree: {»conical_sidewinding: {duration: 1}}", "3-D gait"),
    ("tree: {follow_path: {waypoints: [[1, 1]], lookahead: »0.1}}", "above the acceptance"),
    (MAST + "tree: {race: [track_path, {»climb_pole: {pole: mast, height: 1}}]}", "only one gait"),
    ("tree: {parallel: [track_path, »turn_in_place]}", "only one gait"),
    (
        "tree: {race: [conical_sidewinding, {sequence: [{wait: 1}, {»turn_in_place: {by: 1}}]}]}",
        "only one gait",
    ),
    # What YAML makes of things.
    ("tree:\n  wait: »0,5", "Write 0.5"),
    ("tree: {wait: »0,5 s}", "Write 0.5 s"),
    ("tree: {wait: »1:30}", "is ambiguous"),
    ("tree: {wait: »max(1, 2)}", "quote this expression"),
    ("tree: {check: distance_to(»[1, 2]) < 1}", "quote this expression"),
    ("tree:\n»\twait: 1", "indented with a tab"),
    ("tree: »{wait: 1 s\nname: x", "never closed"),
    ("tree:\n  sequence:\n    - reversal\n      require»: true", "with a colon"),
    ("tree: {»wait:1}", "Did you mean 'wait: 1'"),
    ("tree: »!!python/object/apply:os.system [true]", "tags"),
    ("tree: &loop {invert: »*loop}", "no anchor"),
    ("tree: idle\n---\n»tree: idle", "second YAML document"),
]

WARNINGS = [
    ("tree: {sequence: [idle, »succeed]}", "can never be reached"),
    ("tree: {sequence: [{succeed: , repeat: forever}, »succeed]}", "can never be reached"),
    ("tree: {fallback: [{fail: , optional: true}, »succeed]}", "never fails"),
    ("tree: {log: hi, attempts: 2, recovery: »succeed}", "can never be reached"),
    ("tree: »conical_sidewinding", "nothing ends"),
    ("tree: {parallel: [{wait: 1}, »conical_sidewinding]}", "nothing ends"),
    (
        "world: {obstacles: [{at: [1, 0], size: [0.9, 1]}]}\n"
        "tree: {follow_path: {waypoints: [[3, 3], »[1.4, 0.4]]}}",
        "inside the obstacle",
    ),
    (MAST.replace("10 cm", "60 cm") + "tree: {climb_pole: {pole: »mast, height: 1}}", "thick"),
    (MAST.replace("10 cm", "1 cm") + "tree: {climb_pole: {pole: »mast, height: 1}}", "thin"),
    ("world: {»obstacles: [{at: [0.4, 0], radius: 0.1}]}\ntree: idle", "would start inside"),
    (
        "world: {obstacles: [{at: [2, 0], radius: 0.3}]}\n"
        "tree: {for_each: {item: p, in: [[0, 1], »[2, 0]], do: {follow_path: {waypoints: [$p]}}}}",
        "inside the obstacle",
    ),
    ("tree: {check: robot.heading > »45}", "Did you mean 45 deg?"),
    ("params: {»spare: 1}\ntree: idle", "'spare' is never used"),
    ("subtrees: {a: {params: {»b: 1}, tree: idle}}\ntree: a", "'b' is never used"),
    ("subtrees: {»wait: {tree: idle}}\ntree: wait", "hides the built-in"),
]

CLEAN = [
    MAST + "subtrees: {up: {params: {x: 1}, tree: {pole_climb: {pole: mast, height: $x}, "
    "skip_if: $x > 2}}}\ntree: {for_each: {item: h, in: [1, 3], do: {up: {x: $h}}}}",
    "tree: {parallel: [{check: time < 5, repeat: forever}, conical_sidewinding]}",
    "tree: {parallel: [{idle: , while: time < 5}, conical_sidewinding]}",
    MAST + UP + "tree: {for_each: {item: h, in: [1, 3], do: {up: {h: $h}, skip_if: $h > 2}}}",
    "tree: {sequence: [{idle: , until: time > 1}, succeed]}",
    "tree: {conical_sidewinding: , timeout: 1 s}",
    "tree: {race: [{wait: 1}, conical_sidewinding]}",
    "tree: {parallel: {need: 1, of: [{wait: 1}, conical_sidewinding]}}",
    "tree: {reactive_sequence: [{check: time < 5}, conical_sidewinding]}",
    "tree: {parallel: [{turn_in_place: {by: 1}}, {sequence: [{wait: 60}, turn_in_place]}]}",
    "tree: {parallel: [{turn_in_place: , require: time>1}, {turn_in_place: , skip_if: time>1}]}",
    "params: {quick: true}\ntree: {fallback: [{check: $quick}, {wait: 1}]}",
    "params: {d: 10 cm}\nworld: {obstacles: [{at: [1, 1], radius: $d / 2}]}\ntree: idle",
]


def place_of_mark(text):
    before = text.partition("»")[0].split("\n")
    return len(before), len(before[-1]) + 1


def assert_points_at_mark(diagnostics, text, words):
    assert len(diagnostics) == 1, "\n".join(map(str, diagnostics))
    assert words in diagnostics[0].message
    assert (diagnostics[0].span.line, diagnostics[0].span.column) == place_of_mark(text)


@pytest.mark.parametrize(("text", "words"), ERRORS)
def test_error(mission, text, words):
    with pytest.raises(MissionError) as caught:
        mission(text.replace("»", ""))
    errors = [each for each in caught.value.diagnostics if each.severity == "error"]
    assert_points_at_mark(errors, text, words)


@pytest.mark.parametrize(("text", "words"), WARNINGS)
def test_warning(mission, text, words):
    assert_points_at_mark(mission(text.replace("»", "")).warnings, text, words)


@pytest.mark.parametrize("text", CLEAN)
def test_no_false_alarm(mission, text):
    assert [str(warning) for warning in mission(text).warnings] == []


def test_one_pass_reports_everything_in_order(mission):
    with pytest.raises(MissionError) as caught:
        mission("""
            params: {spare: 1}
            world:
              frction: 1
              poles:
                broken: {at: [1, 0], diameter: 1 s, height: 2 m}
                mast: {at: [2, 0], diameter: 10 cm, height: 2 m}
            tree:
              sequence:
                - wiat: 1 s
                - pole_climb: {pole: broken, height: 1 m}
                - pole_climb: {pole: mast, height: 3 m}
        """)
    assert [each.span.line for each in caught.value.diagnostics] == [1, 3, 5, 9, 11]


def test_a_diagnostic_shows_its_source_line(write, monkeypatch):
    monkeypatch.chdir(write("tree:\n  wait: {duraton: 1 s}").parent)
    with pytest.raises(MissionError) as caught:
        load("mission.yaml")
    assert str(pickle.loads(pickle.dumps(caught.value))).splitlines() == [
        "mission.yaml:2:10: error: wait has no parameter 'duraton'. Did you mean 'duration'?",
        "    2 |   wait: {duraton: 1 s}",
        "      |          ^^^^^^^",
    ]
