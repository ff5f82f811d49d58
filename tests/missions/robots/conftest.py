import pytest

from serpenoid.missions.parsing.problems import Problems
from serpenoid.missions.robots.loader import load_robot


@pytest.fixture
def read(write):
    """Import a robot's text. Returns the robot, and its warnings as one text."""

    def read(text, settings=None, name="snake.urdf"):
        problems = Problems()
        robot = load_robot(str(write(text, name)), problems, settings)
        return robot, "\n".join(warning.message for warning in problems.sorted())

    return read
