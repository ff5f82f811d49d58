import os
import sys
import time

import pytest

from serpenoid.cli import typed_inputs
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.testing.fake_robot import FakeRobot


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_an_answer_that_is_typed_in_a_terminal_is_only_for_the_question_shown(mission, monkeypatch):
    loaded = mission("""
        inputs: {alarm: false}
        tree: {ask: Photo?, interrupt: {when: input.alarm, do: {ask: Abandon?}}}
    """)
    keyboard, terminal = os.openpty()
    monkeypatch.setattr(typed_inputs, "_readable_stdin", lambda: terminal)
    typed = typed_inputs.TypedInputs(loaded)
    execution = Execution(loaded, FakeRobot(setup_of(loaded)), [typed], inputs=typed.queue)

    def type_then_tick(lines):
        os.write(keyboard, lines)
        # The last line is an input, so once that is queued the answer before it has been read.
        while typed.queue.empty():
            time.sleep(0.01)
        execution.tick()

    try:
        execution.tick()
        type_then_tick(b"yes\nalarm=true\n")
        assert execution.run.inputs.question.text == "Abandon?"
        type_then_tick(b"no\nalarm=false\n")
        assert execution.ending.reason.startswith("the answer to 'Abandon?' is no")
    finally:
        os.close(keyboard)
        os.close(terminal)
