import http.client
import json
from contextlib import closing

import pytest

from serpenoid.missions import run
from serpenoid.missions.runner import setup_of, simulator
from serpenoid.missions.runtime import remote_control
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.missions.testing.fake_robot import FakeRobot
from serpenoid.viewer.live.controls import Controls
from serpenoid.viewer.live.operator_orders import Conflict
from serpenoid.viewer.server import Server


@pytest.fixture
def start(mission, monkeypatch):
    """Start a run, in which no command expires however slowly the test goes."""
    monkeypatch.setattr(remote_control, "COMMAND_LIFETIME", 600)
    monkeypatch.setattr(remote_control, "HANDOVER_TIME", 600)

    def start(text="inputs: {pace: 1 m/s}\ntree: teleop"):
        loaded, controls = mission(text), Controls()
        execution = Execution(loaded, FakeRobot(setup_of(loaded)), [controls])
        execution.tick()
        return controls, execution

    return start


def steering(page="a", count=1, seen=0, **controls):
    return {"do": "steer", "page": page, "count": count, "seen": seen, "controls": controls}


def test_only_one_page_with_the_token_moves_the_robot(start):
    controls, execution = start()
    with Server(submit=controls.submit) as server:
        connection = http.client.HTTPConnection(*server.socket.getsockname(), timeout=60)
        right = {"Authorization": f"Bearer {server.token}", "Connection": "keep-alive"}

        def post(order, headers):
            connection.request("POST", "/control", json.dumps(order), headers)
            with closing(connection.getresponse()) as answer:
                answer.read()
            execution.tick()
            return answer.status, not answer.will_close

        for headers in ({}, right | {"Origin": "http://other.test"}):
            assert post(steering(forward=1), headers) == (403, False)
        assert post(steering(forward=2), right) == post("x" * 2000, right) == (400, False)
        assert not execution.run.command.angles.any()
        for count in (1, 2):
            assert post(steering(count=count, forward=1), right) == (200, True)
        assert post(steering(page="b", forward=-1), right) == (409, False)
        assert execution.run.operator.command.forward == 1 and execution.run.command.angles.any()
        with pytest.raises(ConnectionError):
            post(steering(), right | {"Padding": "x" * 20_000})


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (steering(forward=float("nan")), "from -1 to 1"),
        (steering(turn="1"), "from -1 to 1"),
        (steering(is_velocity=True), "the controls are"),
        (steering(gait=[]), "the controls are"),
        (steering(page=None), "an order is one of"),
        ({"do": "set", "name": "answer", "value": True}, "there is no input 'answer'"),
        ({"do": "set", "name": "pace", "value": "2 kg"}, "pace must be a speed"),
    ],
)
def test_a_wrong_order_says_why(start, order, message):
    with pytest.raises(ValueError, match=message):
        start()[0].submit(order)


def test_a_press_that_arrives_after_its_release_or_from_the_past_moves_nothing(start):
    controls, execution = start()
    controls.submit(steering(count=2))
    controls.submit(steering(count=1, forward=1))
    for _ in range(60):
        execution.tick()
    with pytest.raises(Conflict, match="too far behind"):
        controls.submit(steering(count=3, forward=1))
    execution.tick()
    assert not execution.run.command.angles.any()


def test_a_second_click_does_not_answer_the_next_question(start):
    controls, execution = start("tree: {ask: Go?, repeat: 2}")
    answer = {"do": "answer", "question": controls.state["question"]["number"], "value": True}
    controls.submit(answer)
    for _ in range(3):
        with pytest.raises(Conflict, match="no longer waiting"):
            controls.submit(answer)
        execution.tick()
    assert (execution.ending, controls.state["question"]["text"]) == (None, "Go?")


TWO_QUESTIONS = """
    inputs: {alarm: false}
    time_limit: 0.4 s
    tree:
      sequence: [{ask: Take a photo?}, {log: photo taken}]
      interrupt:
        when: input.alarm
        do: {sequence: [{ask: Abandon the mission?}, {log: abandoned}], until: not input.alarm}
"""


class Clicks(Watcher):
    """Gives one order after each tick. An answer is for the question that the page shows."""

    def __init__(self, controls, *orders):
        self.controls, self.orders = controls, list(orders)

    def ticked(self, execution):
        if order := self.orders and self.orders.pop(0):
            shown = self.controls.state["question"] or {}
            self.controls.submit(order | {"question": shown.get("number")})


YES = {"do": "answer", "value": True}


def alarm(value):
    return {"do": "set", "name": "alarm", "value": value}


def test_an_answer_is_only_for_the_question_that_was_shown_and_the_run_repeats(mission, serpenoid):
    controls, wait = Controls(), [None] * 3
    in_a_pause = {"do": "pause"}, *wait, YES, alarm(True), {"do": "resume"}
    clicks = Clicks(controls, *in_a_pause, *wait, alarm(False), *wait, YES)
    first = run(mission(TWO_QUESTIONS), driver=simulator, watchers=[controls, clicks], record="r")
    assert first.log == ["Take a photo?", "Abandon the mission?", "Take a photo?", "photo taken"]
    again = json.loads(serpenoid("repeat", "r", "--json").out)
    assert (again["log"], again["ticks"]) == (first.log, first.ticks)


def test_a_question_is_shown_again_if_another_got_ahead_of_its_answer(start):
    controls, execution = start("""
        inputs: {alarm: false}
        tree: {parallel: [{sequence: [{idle: , until: input.alarm}, {ask: New?}]}, {ask: Old?}]}
    """)
    controls.submit(alarm(True))
    for text in ("Old?", "New?", "Old?"):
        assert controls.state["question"]["text"] == text
        controls.submit(YES | {"question": controls.state["question"]["number"]})
        execution.tick()
    assert execution.ending.status == "success"
