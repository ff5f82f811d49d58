from types import SimpleNamespace

import numpy as np
import pytest

from serpenoid.behaviors.teleoperation import OperatorCommand
from serpenoid.missions.runner import setup_of, simulator
from serpenoid.missions.runtime.execution import Execution


@pytest.fixture
def steer(mission):
    """Start a run. Calling the result holds controls for some seconds, and says what came of it."""

    def steer(text="tree: teleop", driver=simulator, **options):
        loaded = mission(text, **options)
        body = driver(setup_of(loaded))
        body.is_real_time = True  # Or the run would wait for its operator.
        execution = Execution(loaded, body)
        execution.input_feed.remote.connect()
        execution.tick()

        def hold(seconds, **controls):
            sent, bodies = [], []
            for _ in range(round(50 * seconds)):
                execution.input_feed.remote.send("test", OperatorCommand(**controls))
                execution.tick()
                sent.append(execution.run.command.angles)
                bodies.append(np.array(body.true_backbone()))
            return SimpleNamespace(sent=np.array(sent), bodies=np.array(bodies))

        hold.execution, hold.run = execution, execution.run
        return hold

    return steer
