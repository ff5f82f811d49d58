"""Stress cases: what they find, how they shrink it, and their mistakes."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

from serpenoid.missions.testing.case_reader import read_test_file
from serpenoid.missions.testing.case_runner import run_case
from serpenoid.missions.testing.stress_events import EVENT_DRAWS

PLANTED = sorted((Path(__file__).parents[3] / "benchmarks" / "planted").glob("*.yaml"))
GO = "inputs: {stop: false}\ntree: {go_to: [1, 1], until: input.stop}\n"


@pytest.fixture
def results(write):
    return lambda text: [run_case(c) for c in read_test_file(str(write(text, "a.test.yaml")))]


def complaint(result):
    return result.failure.partition("\n")[0].partition("error: ")[2]


def printed(result):
    return result.failure.partition("in the same way:\n")[2] + "\n"


@pytest.mark.parametrize("path", PLANTED, ids=lambda path: path.stem)
def test_a_planted_bug_is_found_and_shrunk_to_a_case_that_fails_alike(results, path):
    ordinary, stressed = results(text := path.read_text())
    assert ordinary.failure is None
    assert int(re.search(r"With (\d+) choice", stressed.failure)[1]) <= 3
    _, again, pasted = results(text + printed(stressed))
    assert pasted.case.stress is None
    assert complaint(pasted) == complaint(stressed)
    assert again.failure == stressed.failure


def test_a_mended_mission_passes_and_its_runs_count_as_coverage(write, serpenoid):
    text = PLANTED[0].with_name("timeout_that_skips_the_tidying.yaml").read_text()
    write(re.sub(r".*# bug\n", "", text).replace("# mend: ", ""), "a.test.yaml")
    result = serpenoid("test", "--min-coverage", "1")
    assert result.code == 0, result.out


def test_changes_leave_a_timed_step_as_long_as_it_was(results):
    step = "{signals: {robot.voltage: {between: [9 V, 12 V]}}, %s, expect: {that: %s}}"
    steps = [step % ("ticks: 6", "abs(time - 0.1 s) < 1 ms")]
    steps += [step % ("for: 0.3 s", "abs(time - 0.4 s) < 1 ms")]
    case = f"{{stress: 60, steps: [{', '.join(steps)}]}}"
    (result,) = results(f"tree: {{wait: 20 ms, repeat: 100}}\ntests: [{case}]")
    assert result.failure is None


def test_the_seed_that_fails_is_printed(results):
    text = "params: {n: 0}\nvary: {n: {between: [0, 1]}}\ntree: {check: $n < 0.8}\ntests:\n"
    (stressed,) = results(text + "  - {stress: 50, steps: [expect: {status: success}]}")
    assert "seed: " in printed(stressed)
    assert complaint(results(text + printed(stressed))[0]) == complaint(stressed)


@pytest.mark.parametrize("own", ["", "world: {events: [{kind: voltage, time: 0 s, value: 11 V}]}"])
def test_the_event_that_matters_is_found_and_the_worlds_own_stay(results, own):
    volts = 11 if own else 12
    text = f"{own}\ntree: {{wait: 2 s}}\ntests:\n"
    case = f"""
  - simulate: true
    stress: {{runs: 20, events: [hold, push, friction, limp, temperature]}}
    always:
      - time < 1.5 s or abs(robot.voltage - {volts} V) < 0.5 V
      - robot.temperature < 49 degC
"""
    (stressed,) = results(text + case)
    assert "robot.temperature" in complaint(stressed)
    assert re.findall(r"kind: (\w+)", printed(stressed)) == ["temperature"]
    assert complaint(results(text + printed(stressed))[0]) == complaint(stressed)


@pytest.mark.parametrize("kind", EVENT_DRAWS)
def test_each_kind_of_event_is_one_that_a_world_takes(results, kind):
    case = f"{{simulate: true, stress: {{runs: 3, events: [{kind}]}}}}"
    assert results(f"tree: {{wait: 0.2 s}}\ntests: [{case}]")[0].failure is None


def test_a_tree_that_is_expected_to_time_out_may(results):
    step = "{signals: {robot.voltage: {between: [9 V, 12 V]}}, expect: {status: timeout}}"
    (result,) = results(f"time_limit: 0.2 s\ntree: idle\ntests: [{{stress: 60, steps: [{step}]}}]")
    assert result.failure is None


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("mock: {go_to: any}, always: time < 1 s", "need `stress`"),
        ("steps: [inputs: {stop: {one_of: [true]}}]", "need `stress`"),
        ("stress: 5, mock: {go_to: success}", "every run would be the same"),
        ("stress: {runs: 5, events: [push]}", "need physics"),
        ("stress: {runs: 5, events: [shove]}, simulate: true", "shove"),
        ("stress: {events: [push]}, simulate: true", "needs a number of runs"),
        ("stress: 0, mock: {go_to: any}", "number of runs"),
        ("stress: lots, mock: {go_to: any}", "whole number"),
        ("stress: , mock: {go_to: any}", "needs a number of runs"),
        ("stress: {run: 5}, mock: {go_to: any}", "no key 'run'"),
        ("stress: 5, mock: {goto2: any}", "matches nothing"),
        ("stress: 5, mock: {go_to: any}, steps: 3", "steps"),
        ("stress: 5, mock: {go_to: any}, steps: [3]", "a step"),
        ("stress: 5, mock: {go_to: any}, steps: [for: 1 s]", "expects nothing"),
        ("stress: 5, steps: [signals: {robot.voltage: {between: [9 V]}}]", "give either"),
        ("stress: 5, steps: [signals: {robot.voltage: {between: [9 V, 3 V]}}]", "is above"),
        ("stress: 5, steps: [signals: {robot.voltage: {one_of: [9 V, 3 m]}}]", "3 m"),
        ("stress: 5, steps: [signals: {robot.volts: {one_of: [9 V]}}]", "no signal"),
        ("stress: 5, steps: [inputs: {stop: {between: [0, 1]}}]", "stop"),
    ],
)
def test_a_mistake_gets_a_located_error(write, serpenoid, case, message):
    write(f"{GO}tests:\n  - {{{case}}}\n", "a.test.yaml")
    result = serpenoid("test")
    assert result.code == 2
    assert re.search(rf"a.test.yaml:4:\d+: error: .*{message}", result.err), result.err


def test_the_schema_takes_stress_cases(serpenoid):
    schema = json.loads(serpenoid("schema", "test").out)
    jsonschema.validate(yaml.safe_load(PLANTED[0].read_text()), schema)
