import numpy as np
import pytest

from serpenoid.missions import load, read_record, run
from serpenoid.viewer.body import MeasuredBody, backs_of


@pytest.fixture
def walk(write, tmp_path):
    """A simulated walk, whose truth is there to judge by, with its observations at those times."""

    def walk(gait="conical_sidewinding", robot="modsnake16", tracker="mocap"):
        path = write(
            f"world: {{start: {{at: [1, 2], facing: 2}}}}\ntree: {{{gait}: {{duration: 3 s}}}}"
        )
        mission = load(path, robot=robot, set={"robot.sensors.tracker": tracker})
        record = read_record(run(mission, record=tmp_path / "r.mcap").record)
        record.observation = {name: column[::5] for name, column in record.observation.items()}
        return record

    return walk


def errors(record):
    drawn = MeasuredBody(record.mission["robot"]).place(record)[0]
    return np.linalg.norm(drawn - record.truth["backbone"], axis=2).max(axis=1)


@pytest.mark.parametrize("how", [("conical_sidewinding", "modsnake16"), ("serpentine", "planar6")])
def test_angles_and_markers_give_the_true_body(walk, how):
    assert errors(walk(*how)).max() < 0.025


def test_late_markers_give_the_body_as_it_was_when_they_were_seen(walk):
    record = walk(tracker="overhead")
    times, true = record.truth["time"], record.truth["backbone"]
    then = times - record.observation["marker_age"]
    record.truth["backbone"] = np.apply_along_axis(lambda x: np.interp(then, times, x), 0, true)
    assert errors(record).max() < 0.04


def test_it_needs_neither_heights_nor_every_marker(walk):
    record = walk()
    record.observation["markers"][:, :, 2] = record.observation["markers"][:, [0, 4, 5]] = np.nan
    assert errors(record).max() < 0.06


def test_it_stays_where_it_was_last_seen(walk):
    record = walk()
    record.observation["markers"][10:] = record.signals["robot.x"][50:] = np.nan
    centres = MeasuredBody(record.mission["robot"]).place(record)[0].mean(axis=1)
    assert np.abs(centres[10:] - centres[9]).max() < 0.03


def test_with_no_tracker_it_lies_on_the_floor_at_the_origin(walk):
    record = walk()
    del record.observation["markers"]
    record.signals["robot.height"][:] = record.signals["robot.x"][:] = np.nan
    drawn = MeasuredBody(record.mission["robot"]).place(record)[0]
    assert np.abs(drawn[..., :2].mean(axis=1)).max() < 0.03
    assert drawn[..., 2].min(axis=1) == pytest.approx(0.025)
    assert drawn[..., 2].max() < 0.15


def test_a_coil_stands_upright_though_the_tracker_gives_no_heights(mission, tmp_path):
    text = """
        world:
          poles: {mast: {at: [1, 1], diameter: 10 cm, height: 2 m}}
          start: {pole: mast, height: 50 cm}
        tree: {wait: 0.2 s}
    """
    record = read_record(run(mission(text), record=tmp_path / "r.mcap").record)
    record.observation["markers"][:] = [[1, 1.1, np.nan], [1, 0.9, np.nan]] * 5
    drawn = MeasuredBody(record.mission["robot"]).place(record)[0][-1]
    true = record.truth["backbone"][-1]
    assert np.sort(drawn[:, 2]) == pytest.approx(np.sort(true[:, 2]), abs=0.02)


def test_with_no_markers_it_lies_at_the_estimated_pose(walk):
    record = walk()
    del record.observation["markers"]
    assert errors(record)[10:].max() < 0.12


def test_each_link_is_rolled_as_it_truly_is(walk):
    record = walk()
    drawn = MeasuredBody(record.mission["robot"]).place(record)[1]
    true = backs_of(record.truth["orientations"])
    assert true[..., 2].min() < 0.95
    assert np.vecdot(drawn, true)[5:].min() > 0.99
