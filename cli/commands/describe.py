"""`serpenoid describe`: shows a robot as it was understood."""

import json
import sys

from ..options import AsJson, RobotArgument, Settings, read_settings
from . import ROBOTS

GROUP = ROBOTS


def command(robot: RobotArgument, settings: Settings = None, as_json: AsJson = False) -> None:
    """Show a robot's body, what was guessed, and which gaits and poles suit it.

    Example: serpenoid describe snake.urdf --set robot.servo=XM430-W350
    """
    from ...missions.parsing.problems import Problems
    from ...missions.robots.loader import load_robot
    from ...missions.robots.overview import overview
    from ..display.robot import robot_lines

    problems, guesses = Problems(), list[str]()
    facts = overview(load_robot(robot, problems, read_settings(settings), guesses))
    facts |= {"guessed": guesses, "warnings": [each.message for each in problems.sorted()]}
    for warning in problems.sorted():
        print(warning, file=sys.stderr)
    print(json.dumps(facts) if as_json else "\n".join(robot_lines(facts)))
