import pytest

from serpenoid.behaviors.leaves.pole_climb import PoleClimb
from serpenoid.behaviors.leaves.rolling_arc import RollingArc
from serpenoid.behaviors.review import review
from serpenoid.behaviors.review_context import ReviewContext
from serpenoid.core.descriptions.world import Map, MappedPole
from serpenoid.missions import load


def reviewed(leaf=PoleClimb, diameter=0.1, robot=None, **arguments):
    robot = load("held", set={f"robot.{k}": v for k, v in (robot or {}).items()}).robot
    poles = {"mast": MappedPole((0, 0), 2.0, diameter)}
    return review(leaf, ReviewContext(robot, Map(poles=poles), arguments, arguments))


@pytest.mark.parametrize(
    ("case", "severity", "words"),
    [
        ({"height": 2.1}, "error", "above the top of 'mast'"),
        ({"height": 1.97}, "warning", "Stay under 1.8"),
        ({"diameter": 0.6}, "warning", "too thick at 60 cm"),
        ({"diameter": 0.02}, "warning", "too thin at 2 cm"),
        ({"robot": {"joints": 4}}, "warning", "too short to wind round a pole"),
        ({"robot": {"joints": 8}}, "warning", "too short to wind round it"),
    ],
)
def test_findings(case, severity, words):
    (finding,) = reviewed(**{"pole": "mast", "height": 1.0, **case}).findings
    assert finding.severity == severity
    assert words in finding.message


@pytest.mark.parametrize("diameter", [0.05, 0.1, 0.2])
def test_a_pole_that_can_be_climbed_needs_no_comment_and_no_camera(diameter):
    use = reviewed(diameter=diameter, pole="mast", height=1.8)
    assert (use.findings, use.needs_position) == ([], False)


def test_rolling_needs_a_position_only_for_a_pole():
    assert reviewed(RollingArc, toward="mast").needs_position
    assert not reviewed(RollingArc, duration=1.0).needs_position
    assert reviewed(RollingArc, toward="mast", away_from="mast").findings
