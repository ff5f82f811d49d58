import http.client
import json
from contextlib import closing

import pytest

from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime import remote_control
from serpenoid.missions.runtime.execution import Execution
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
