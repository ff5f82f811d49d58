"""Mocks that change from start to start, `ran`, `always`, the true state, and coverage."""

import json

import jsonschema
import pytest
import yaml
from py_trees.common import Status

from serpenoid.behaviors import Leaf

RETRY = """
tree:
  fallback:
    - go_to: [1, 1]
      attempts: 2
      recovery: {reversal: , name: back off, require: failure.kind == blocked}
    - {log: lost, name: give up}
"""
GUARDED = """
tree:
  sequence:
    - check: robot.tracked
    - wait: 1 s
      while: robot.temperature < 70 degC
      timeout: 5 s
      interrupt:
        when: robot.voltage < 10 V
        do: idle
"""
BLOCKED_ONCE = "{go_to: {starts: [{status: failure, kind: blocked, after: 2 s}, success]}}"


@pytest.fixture
def play(write, serpenoid):
    def play(mission, *cases, options=()):
        write(mission + "tests:\n" + "".join(f"  - {case}\n" for case in cases), "a.test.yaml")
        return serpenoid("test", "a.test.yaml", *options)

    return play


def test_a_mock_fails_once_as_blocked_and_then_works(play, serpenoid, tmp_path):
    expect = "status: success, ran: [go_to, back off, go_to], never_ran: give up, that: time < 2.1"
    before = "{for: 1.9 s, expect: {running: go_to, never_ran: [back off]}}"
    ran = play(RETRY, f"{{mock: {BLOCKED_ONCE}, steps: [{before}, {{expect: {{{expect}}}}}]}}")
    assert ran.code == 0, ran
    schema = json.loads(serpenoid("schema", "test").out)
    jsonschema.validate(yaml.safe_load((tmp_path / "a.test.yaml").read_text()), schema)


@pytest.mark.parametrize(
    ("expect", "message"),
    [
        ("ran: [back off, go_to, go_to]", "but found the starts go_to, back off, go_to"),
        ("ran: give up", "expected the starts give up, but found that none of them started"),
        ("never_ran: back off", "expected back off never to start, but found that it did"),
    ],
)
def test_starts_that_were_not_as_expected_are_shown(play, expect, message):
    ran = play(RETRY, f"{{mock: {BLOCKED_ONCE}, steps: [{{expect: {{{expect}}}}}]}}")
    assert ran.code == 1 and message in ran.out


def test_a_list_that_was_meant_for_starts_gets_a_hint(play):
    ran = play(
        RETRY, "{mock: {go_to: [failure, success]}, steps: [{expect: {never_ran: give up}}]}"
    )
    assert "write {starts: [failure, success]}" in ran.out


def test_a_mock_keeps_its_turn_and_its_clock_through_an_interrupt(bench):
    tree = "{go_to: [1, 1], interrupt: {when: time == 0.5 s, do: {wait: 1 s}}}"
    starts = [{"status": Status.FAILURE, "after": "1 s", "reason": "mud"}, "success"]
    trial = bench.run(tree, mock={"go_to": {"starts": starts}})
    assert (trial.reason, trial.time) == ("mud", pytest.approx(2, abs=0.05))
    assert trial.ran("go_to", "wait") and not trial.ran("go_to", "go_to")


def test_the_nodes_that_share_a_mock_share_its_starts(bench):
    tree = "[{wait: 9, name: first}, {wait: 9, name: second}, {log: end}]"
    trial = bench.run(tree, mock={"wait": {"starts": ["success", "failure"]}})
    assert trial.blamed.label == "second" and trial.never_ran("log")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("mock: {go_to: {»stats: success}}", "Did you mean"),
        ("mock: {»go_to: {after: 1 s}}", "needs 'starts', or a 'status'"),
        ("mock: {go_to: {status: success, »kind: blocked}}", "only a mock whose status is failure"),
        ("mock: {go_to: {status: running, »after: 1 s}}", "never ends"),
        ("mock: {go_to: {status: success, after: »1 m}}", "duration"),
        ("mock: {go_to: {»starts: []}}", "one mock for each start"),
        ("mock: {go_to: {starts: [success], »after: 1 s}}", "beside 'starts'"),
        ("mock: {go_to: {starts: [success, »fail]}}", "failure"),
        ("mock: {go_to: {starts: [{»starts: [success]}]}}", "no key 'starts'"),
        ("»always: []", "needs a condition"),
        ("always: [robot.tracked, »robot.xx > 1]", "robot.x"),
        ("always: »truth.x < 1 m", "truth.x"),
        ("steps: [{expect: {ran: [go_to, »goto_it]}}]", "no node has the name"),
        ("simulate: true, steps: [{signals: {»truth.x: 1}}]", "no signal 'truth.x'"),
    ],
)
def test_a_mistake_is_located(play, case, message):
    line = f"  - {{{case}}}"
    ran = play(RETRY, line[4:].replace("»", ""))
    assert ran.code == 2
    assert ran.err.startswith(f"a.test.yaml:8:{line.index('»') + 1}: error:"), ran.err
    assert message in ran.err


def test_always_fails_at_the_tick_and_names_its_line(play):
    steps = "[{for: 0.3 s}, {signals: {robot.temperature: [50 degC, 20 degC]}}]"
    ran = play(GUARDED, f"{{always: [los.arrived, robot.temperature < 40 degC], steps: {steps}}}")
    assert ran.code == 1
    assert "a.test.yaml:11:28: error: expected always robot.temperature < 40" in ran.out
    assert "it false at 0.32 s (robot.temperature is 50 degC)" in ran.out


@pytest.mark.parametrize(("span", "code"), [("0.5 s", 1), ("2 s", 0)])
def test_always_needs_no_steps_and_may_be_sustained(play, span, code):
    assert play(GUARDED, f'{{always: "not sustained(robot.tracked, {span})"}}').code == code


def test_the_true_state_is_not_the_estimate(bench):
    bench.world = {"obstacles": [{"at": [0, 1.5], "size": [4, 0.2], "hidden": True}]}
    trial = bench.start("conical_sidewinding", {"robot.y": 0}, simulate=True, watch=["truth.y"])
    trial.always("truth.height < 20 cm", "truth.clearance > 50 cm")
    with pytest.raises(AssertionError, match=r"always truth\.clearance > 50 cm"):
        trial.run(9)
    assert 0.6 < trial.history("truth.y")[-1] < 0.9
    assert trial.signal("truth.y") == pytest.approx(trial.truth.position[1], abs=0.02)
    assert trial.signal("truth.clearance") == pytest.approx(0.5, abs=0.04)


def test_a_leaf_may_not_read_the_true_state(bench):
    class Peek(Leaf):
        def tick(self, run):
            return Status.SUCCESS if run.signal("truth.x") < 1 else Status.FAILURE

    with pytest.raises(LookupError, match="a leaf may not read"):
        bench.run(Peek(), simulate=True)


def test_what_never_fired_is_listed_with_its_line_and_can_fail_the_run(play):
    happy = "{steps: [{expect: {status: success}}]}"
    ran = play(GUARDED, happy, options=["--min-coverage", 0.5])
    assert ran.code == 1
    assert ran.out.splitlines()[1:-1] == [
        "No test reached:",
        "  a.test.yaml:9  idle",
        "No test fired:",
        "  a.test.yaml:3  check robot.tracked",
        "  a.test.yaml:5  while: robot.temperature < 70 degC",
        "  a.test.yaml:6  timeout: 5 s",
        "Covered 3 of 8 nodes, conditions and timeouts (37%), and --min-coverage asks for 50%.",
    ]
    assert play(GUARDED, happy, options=["--min-coverage", 0.375]).code == 0


def test_cases_between_them_cover_everything(play):
    cases = [
        "{steps: [{signals: {robot.tracked: false}, expect: {failed: check}}]}",
        "{steps: [{signals: {robot.temperature: 80 degC}, expect: {reason: while}}]}",
        "{mock: {wait: running}, steps: [{expect: {reason: timeout}}]}",
        "{steps: [{signals: {robot.voltage: 9}, for: 1 s, expect: {running: idle}}]}",
    ]
    ran = play(GUARDED, *cases, options=["--min-coverage", 1])
    assert ran.code == 0 and "every condition and timeout fired" in ran.out
