"""Terrain, turned boxes and moving obstacles in the emulator's pictures."""

from types import SimpleNamespace

import cv2
import numpy as np

from serpenoid.core import World
from serpenoid.drivers.emulator.camera_layout import lay_out
from serpenoid.drivers.emulator.renderer import Renderer
from serpenoid.drivers.vision.description import Obstacles
from serpenoid.drivers.vision.obstacles import ObstacleFinder
from serpenoid.drivers.vision.projection import Projection
from serpenoid.drivers.vision.survey import find_floor_markers, marker_errors
from serpenoid.missions import load

ROBOT = load("rescue").robot
BODY = np.linspace((0.47, 0, 0.025), (-0.47, 0, 0.025), 18)
WORLD = World(
    obstacles=[
        {"at": [0, 0.5], "radius": 0.15, "moves": {"to": [1, 0.5], "speed": 0.5}},
        {"at": [0, -1], "size": [1.2, 0.1], "angle": "45 deg"},
    ],
    terrain=[{"kind": "rough", "at": [1.2, -0.3], "size": [0.6, 0.6], "height": 0.04}],
)


def test_each_is_painted_where_it_is():
    layout = lay_out(ROBOT, WORLD, [(1, 3)], seed=0)
    name = next(iter(layout.lenses))
    renderer, view = Renderer(layout, name, ROBOT, WORLD, 0), Projection(layout.lenses[name])

    def is_obstacle(picture, *point):
        x, y = view.to_pixels(np.array([[*point, 0.4]]))[0].astype(int)
        return picture[y, x].mean() < 100

    first, later = renderer.paint(BODY), renderer.paint(BODY, time=2.0)
    assert is_obstacle(first, 0, 0.5) and not is_obstacle(first, 1, 0.5)
    assert is_obstacle(later, 1, 0.5) and not is_obstacle(later, 0, 0.5)
    assert is_obstacle(first, 0.35, -0.65) and not is_obstacle(first, 0.55, -1)
    flat = Renderer(layout, name, ROBOT, WORLD.model_copy(update={"terrain": ()}), 0).paint(BODY)
    rows, columns = np.nonzero(np.abs(first.astype(int) - flat).max(axis=2) > 3)
    middle = view.to_pixels(np.array([[1.2, -0.3, 0.02]]))[0]
    assert np.allclose((columns.mean(), rows.mean()), middle, atol=25)


def test_floor_markers_at_the_pictures_edge_are_found_where_they_are():
    slalom = load("slalom")
    layout = lay_out(slalom.robot, slalom.world, [(4.2, 1.3), (2, 0)], seed=0)
    renderer = Renderer(layout, "west", slalom.robot, slalom.world, 0)
    pixels = find_floor_markers(renderer.expose(renderer.bare_floor), layout.floor)
    errors = marker_errors(Projection(layout.lenses["west"]), pixels, layout.floor)
    assert (len(errors), max(errors.values()) < 0.005) == (12, True)


def test_a_floor_plans_wall_is_painted_and_is_not_found_again(mission, tmp_path):
    cv2.imwrite(str(tmp_path / "plan.png"), np.uint8([[0, 255, 255]] * 20))
    plan = "{file: plan.png, resolution: 10 cm, origin: [1, -1]}"
    world = mission(f"world: {{map: {plan}}}\ntree: {{wait: 1 s}}").world
    layout = lay_out(ROBOT, world, [], seed=0)
    views = {name: Projection(lens) for name, lens in layout.lenses.items()}
    pictures = {name: Renderer(layout, name, ROBOT, world, 0).paint(BODY) for name in views}
    rig = SimpleNamespace(obstacles=Obstacles(), floor=layout.floor)
    told, untold = (
        ObstacleFinder(views, rig, ROBOT, map).find(pictures, BODY[:, :2])
        for map in (world.map(), World().map())
    )
    assert len(told) == 0 and np.abs(untold[:, 0] - 1.05).max() < 0.3
