import json
import subprocess
import sys
from queue import SimpleQueue

import pytest

from serpenoid.missions import MissionError, read_record, run
from serpenoid.missions.runtime import input_feed
from serpenoid.missions.testing.fake_robot import FakeRobot

SEARCH = """
    time_limit: 2 s
    inputs:
      victim: false
      target: {type: point}
      pace: 1 m/s
    tree:
      sequence:
        - idle:
          until: input.victim
        - log: ${input.target} at ${input.pace}
"""
TWO_QUESTIONS = "time_limit: 5 s\ntree: {sequence: [{ask: First?}, {ask: Second?}]}\n"


def queue_of(*items):
    queue = SimpleQueue()
    for item in items:
        queue.put(item)
    return queue


def test_inputs_are_set_from_a_queue_and_recorded(mission, tmp_path):
    queue = queue_of(("target", (1, 2)), ("pace", "20 cm/s"), ("victim", True))
    summary = run(mission(SEARCH), driver=FakeRobot, inputs=queue, record=tmp_path / "r.mcap")
    assert summary.log == ["[1, 2] at 0.2 m/s"]
    record = read_record(summary.record)
    assert [(each["name"], each["value"]) for each in record.events["inputs"]] == [
        ("target", [1, 2]),
        ("pace", 0.2),
        ("victim", True),
    ]
    assert record.signals["input.victim"][-1] == 1


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (("victm", True), "there is no input 'victm'. Did you mean 'victim'?"),
        (("victim", 3), "victim must be a boolean"),
        (("pace", "2 kg"), "pace must be a speed"),
        (("pace", float("nan")), "speed"),
        (("target", "[1, "), ""),
        (("target", object()), "target cannot be"),
        ("victim", "is not a name and a value"),
    ],
)
def test_a_bad_input_gets_a_message_and_the_run_goes_on(mission, item, message):
    summary = run(mission(SEARCH), driver=FakeRobot, inputs=queue_of(item, ("victim", "yes")))
    assert summary.log[0].startswith("an input is ignored") and message in summary.log[0]
    assert (summary.status, summary.log[1:]) == ("success", ["unknown at 1 m/s"])


@pytest.mark.parametrize(("is_simulated", "status"), [(True, "success"), (False, "timeout")])
def test_events_stage_inputs_but_never_for_a_real_robot(mission, is_simulated, status):
    staged = "    world: {events: [{kind: input, time: 1 s, name: victim, value: yes}]}\n"
    driver = type("Body", (FakeRobot,), {"is_simulated": is_simulated})
    summary = run(mission(SEARCH + staged), driver=driver)
    assert (summary.status, summary.time) == (status, 1 if is_simulated else 2)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("name: victm, value: true", "there is no input 'victm'"),
        ("name: victim, value: 1 m", "victim must be a boolean"),
        ("value: true", "needs 'name'"),
    ],
)
def test_a_wrong_input_event_is_refused(mission, event, message):
    with pytest.raises(MissionError, match=message):
        mission(f"{SEARCH}    world: {{events: [{{kind: input, time: 1 s, {event}}}]}}")


@pytest.mark.parametrize(
    ("answers", "time", "reason"),
    [
        ([], 0, "there is nobody to answer 'First?'"),
        (["yes"], 1, "there is nobody to answer 'Second?'"),
        (["yes", "no"], 2, "the answer to 'Second?' is no"),
        (["yes", "yes"], 2, ""),
    ],
)
def test_each_answer_is_used_once(mission, answers, time, reason):
    events = [
        {"kind": "input", "time": number, "name": "answer", "value": answer}
        for number, answer in enumerate(answers, 1)
    ]
    summary = run(
        mission(f"{TWO_QUESTIONS}world: {json.dumps({'events': events})}"), driver=FakeRobot
    )
    assert (summary.time, (summary.reason or "").partition(" at ")[0]) == (time, reason)


@pytest.mark.parametrize(("items", "waits"), [((), 100), ((None,), 0)])
def test_a_simulation_keeps_to_real_time_only_while_somebody_may_answer(
    mission, monkeypatch, items, waits
):
    sleeps = []
    monkeypatch.setattr(input_feed.time, "sleep", sleeps.append)
    driver = type("Body", (FakeRobot,), {"is_real_time": False})
    run(mission(SEARCH), driver=driver, inputs=queue_of(*items))
    assert len(sleeps) == pytest.approx(waits, abs=1)


def test_the_command_reads_inputs_and_answers_from_a_pipe(write):
    path = write("""
        inputs: {side: left}
        tree: {sequence: [{ask: Go?}, {log: "${input.side}"}, {ask: Again?}]}
    """)
    ran = subprocess.run(
        [sys.executable, "-m", "serpenoid.cli", "run", path, "--json", "--no-record"],
        input="nonsense\nside = right\r\nyes\n",
        capture_output=True,
        text=True,
    )
    summary = json.loads(ran.stdout)
    assert summary["log"] == ["Go?", "right", "Again?"]
    assert "nobody to answer 'Again?'" in summary["reason"]
    assert "'nonsense' is ignored" in ran.stderr


def test_the_bench_and_test_files_set_inputs(bench, serpenoid, write):
    trial = bench.start(TWO_QUESTIONS, inputs={"answer": True})
    assert trial.run(seconds=1).running == ["ask"]
    trial.input(answer="yes")
    assert trial.run().status == "success"
    assert "nobody" in bench.run(TWO_QUESTIONS).reason
    write(
        """
        inputs: {stop: false}
        tree: {wait: 2 s, interrupt: {when: input.stop, do: {ask: Go on?}}}
        tests:
          - steps:
              - {for: 1 s, expect: {running: wait}}
              - {inputs: {stop: true}, for: 5 s, expect: {running: ask, suspended: wait}}
              - {inputs: {stop: false, answer: yes}, ticks: 1, expect: {running: wait}}
        """,
        "a.test.yaml",
    )
    ran = serpenoid("test")
    assert ran.code == 0, ran


@pytest.mark.parametrize(
    ("kind", "value"), [("point", [0, 2]), ("pole", "mast"), ("place", "mast")]
)
def test_an_input_may_be_where_to_go(bench, kind, value):
    bench.world = {"poles": {"mast": {"at": [0, 2], "diameter": 0.1, "height": 2}}}
    trial = bench.run(
        f"""
        inputs: {{goal: {{type: {kind}}}}}
        tree: {{go_to: {{to: input.goal}}, require: distance_to(input.goal) == 2 m}}
        """,
        inputs={"goal": value},
        ticks=2,
    )
    assert trial.context.gait_state.path.points[-1] == (0, 2)


def test_set_gives_an_input_its_first_value(mission):
    loaded = mission(SEARCH, set={"victim": "yes", "target": "[3, 4]"})
    assert run(loaded, driver=FakeRobot).log == ["[3, 4] at 1 m/s"]
