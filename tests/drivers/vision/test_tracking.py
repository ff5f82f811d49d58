import math

import numpy as np
import pytest

from serpenoid.core.arrays import wrap
from serpenoid.core.estimation.chassis import fit_chassis
from serpenoid.core.navigation.regions import Polygon
from serpenoid.drivers import DriverFault
from serpenoid.drivers.vision.description import CameraRig, Obstacles
from serpenoid.drivers.vision.matching import match
from serpenoid.drivers.vision.obstacles import ObstacleFinder
from serpenoid.drivers.vision.projection import at_height

STRAIGHT = np.zeros(16)


@pytest.mark.parametrize("brightness", [0.5, 1.0, 1.5])
def test_the_chassis_is_tracked_across_the_seam(studio, brightness):
    random, misses, turns = np.random.default_rng(1), [], []
    for x in studio.seam + np.linspace(-1.2, 1.0, 12):
        angles = studio.wave(random.uniform(0, math.tau))
        backbone, markers = studio.lay(angles, (x, 0.0), random.uniform(0, math.tau))
        fix = studio.locate(angles, backbone, brightness=brightness)
        assert np.abs(fix.points - markers).max() < 0.03
        seen, true = (fit_chassis(at_height(each, 0.0)) for each in (fix.points, markers))
        misses.append(math.dist(seen[:2], true[:2]))
        turns.append(wrap(seen.axis - true.axis))
    assert np.sqrt(np.mean(np.square(misses))) < 0.005
    assert np.sqrt(np.mean(np.square(turns))) < math.radians(1)


def test_hidden_markers_are_nan_and_the_rest_keep_their_numbers(studio):
    angles = studio.wave(1.0)
    backbone, markers = studio.lay(angles, (0.5, 0.2), 2.0)
    fix = studio.locate(angles, backbone, hidden={1, 5, 9})
    assert np.flatnonzero(np.isnan(fix.markers[:, 0])).tolist() == [1, 5, 9]
    assert np.isnan(fix.markers[:, 2]).all()
    assert fix.points == pytest.approx(markers, abs=0.01)
    assert studio.locate(angles, backbone, hidden={1, 3, 5, 7, 9}) is None


def test_a_straight_body_with_a_hidden_head_is_not_guessed_at_but_is_remembered(studio):
    backbone, markers = studio.lay(STRAIGHT, (0.5, 0.2), 2.0)
    assert studio.locate(STRAIGHT, backbone, hidden={0}) is None
    locator = studio.locator()
    studio.locate(STRAIGHT, backbone, locator)
    fix = studio.locate(STRAIGHT, backbone, locator, time=0.1, hidden={0})
    assert fix.points == pytest.approx(markers, abs=0.01)


def test_strays_of_both_colours_all_round_the_body_are_left_over(studio):
    random = np.random.default_rng(2)
    for _ in range(50):
        angles = studio.wave(random.uniform(0, math.tau))
        shape = studio.lay(angles, (0, 0), 0.0)[1] @ (1, 1j)
        true = studio.lay(angles, (1, 1), random.uniform(0, math.tau))[1] @ (1, 1j)
        strays = random.uniform(0.3, 1.7, (20, 2)) @ (1, 1j)
        strays = strays[np.abs(strays[:, None] - true).min(axis=1) > 0.05]
        blobs = np.concatenate([true[:1], strays, true[1:8]])
        found = match(shape.conj(), blobs, np.arange(len(blobs)) < 3, 0.0935)
        assert found.points == pytest.approx(true, abs=0.01)
        assert match(shape, strays, np.arange(len(strays)) < 2, 0.0935) is None


def test_a_coil_high_on_a_pole_is_placed_at_the_pole(studio):
    joints, turns = np.arange(16), np.linspace(0, 2 * math.tau, 18)
    angles = 1.2 * np.where(joints % 2, np.sin(0.2 * joints), np.cos(0.2 * joints))
    coil = np.column_stack([0.075 * np.cos(turns), 0.075 * np.sin(turns), turns / 50])
    fix = studio.locate(angles, np.add(coil, (2.6, -1.0, 0.9)))
    height = pytest.approx(0.9 + coil[:, 2].mean(), abs=0.05)
    assert fit_chassis(fix.markers) == (pytest.approx(2.6), pytest.approx(-1.0), height, None)
    elsewhere = studio.locate(angles, np.add(coil, (1.0, 0.0, 0.03)))
    assert elsewhere is None or not elsewhere.is_on_pole


def test_a_picture_of_another_size_is_refused(studio):
    with pytest.raises(DriverFault, match="gives 640x480 pictures, but it was calibrated at"):
        studio.locator().look("west", np.zeros((480, 640, 3), np.uint8), 0.0)


@pytest.mark.parametrize("brightness", [0.5, 1.5])
def test_obstacles_are_outlined_and_nothing_else_is(studio, brightness):
    room, world, views = studio.room, studio.world, studio.locator().projections
    rig = CameraRig(obstacles=Obstacles(height=0.36), floor=room.floor)
    finder = ObstacleFinder(views, rig, studio.robot, world.map())
    backbone, markers = studio.lay(studio.wave(0.0), (1.0, 0.0), 0.5)
    points = finder.find(studio.pictures(backbone, brightness=brightness), markers)
    gaps = np.array([[each.gap(point) for each in world.obstacles] for point in points])
    assert np.abs(gaps).min(axis=1).max() < 0.05
    box = points[gaps[:, 0] < 0.05]
    assert [*box.min(axis=0), *box.max(axis=0)] == pytest.approx([1.95, 0.75, 2.45, 1.05], abs=0.04)
    assert (gaps[:, 1] < 0.05).sum() > 25
    inside = Polygon(finder.view).gaps(np.array([-1 + 1j, studio.seam, 3.5 - 2j, 6])) < 0
    assert inside.tolist() == [True, True, True, False]


def test_something_seen_only_once_is_no_obstacle(studio):
    room, views = studio.room, studio.locator().projections
    finder = ObstacleFinder(views, CameraRig(floor=room.floor), studio.robot, studio.world.map())
    backbone, markers = studio.lay(STRAIGHT, (0.0, 0.0), 0.0)
    pictures = studio.pictures(backbone)
    before = len(finder.find(pictures, markers))
    x, y = views["west"].to_pixels(np.array([0.0, 0.5, 0.0])).astype(int)
    pictures["west"][y - 20 : y + 20, x - 20 : x + 20] = 10
    assert len(finder.find(pictures, markers)) == before
    assert len(finder.find(pictures, markers)) > before + 20
