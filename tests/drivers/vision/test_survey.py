import re
import time

import cv2
import numpy as np
import pytest

from serpenoid.drivers import DriverFault
from serpenoid.drivers.vision import survey as surveying
from serpenoid.drivers.vision.description import Camera, CameraModel, Floor
from serpenoid.drivers.vision.projection import Projection, at_height
from serpenoid.drivers.vision.sheets import printable_page
from serpenoid.drivers.vision.stream import Stream, streams_of
from serpenoid.drivers.vision.survey import SurveyError, find_floor_markers, survey


def survey_west(studio, change=lambda marker: marker):
    markers = [change(marker) for marker in studio.room.floor.markers]
    floor = Floor(markers=[marker for marker in markers if marker])
    picture = studio.pictures(studio.lay(np.zeros(16), (0, 0), 0)[0])["west"]
    return survey(picture, floor, studio.room.lenses["west"].position[2])


def test_projection_agrees_with_opencvs_and_can_be_undone():
    lens = CameraModel(
        resolution=(1281, 721),
        focal=900,
        distortion=-0.1,
        more_distortion=(0.05, 0.002, -0.003, -0.01),
        position=(1, 2, 3),
        rotation=(2.9, 0.3, 0.1),
    )
    view, rotation = Projection(lens), np.array(lens.rotation)
    points = at_height(np.random.default_rng(0).uniform((0, 1.5), (2, 3), (20, 2)), 0.2)
    shift = -cv2.Rodrigues(rotation)[0] @ lens.position
    matrix = np.array([[900.0, 0, 640], [0, 900, 360], [0, 0, 1]])
    expected = cv2.projectPoints(
        points, rotation, shift, matrix, np.array([-0.1, 0.05, 0.002, -0.003, -0.01])
    )[0]
    assert view.to_pixels(points) == pytest.approx(expected.reshape(-1, 2))
    assert view.to_floor(view.to_pixels(points), 0.2) == pytest.approx(points[:, :2], abs=1e-4)


def test_a_survey_recovers_the_camera(studio):
    lens, true = survey_west(studio).lens, studio.room.lenses["west"]
    assert lens.position == pytest.approx(true.position, abs=0.02)
    assert lens.focal == pytest.approx(true.focal, rel=0.005)
    assert lens.distortion == pytest.approx(true.distortion, abs=0.005)


def moved(marker, x, y):
    return marker.model_copy(update={"at": (x, y)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m if m.id < 3 else None, "needs 4"),
        (lambda m: m if m.id % 5 == 0 else None, "in one line"),
        (lambda m: moved(m, m.at[0], -m.at[1]), "mirrored"),
        (lambda m: moved(m, m.at[0] + 0.2 * (m.id == 6), m.at[1]), "Measure marker 6 again"),
    ],
)
def test_a_bad_layout_is_refused_with_its_cause(studio, change, message):
    with pytest.raises(SurveyError, match=message):
        survey_west(studio, change)


def test_the_printed_marker_is_detected_under_its_own_number():
    page = printable_page([7], 0.18)
    assert 'width="180mm"' in page
    picture = np.full((200, 200, 3), 255, np.uint8)
    for x, y in re.findall(r"M(\d) (\d)", page):
        picture[40 + 20 * int(y) :][:20, 40 + 20 * int(x) :][:, :20] = 0
    found = find_floor_markers(picture, Floor(markers=[{"id": 7, "at": [0, 0]}]))
    assert found[7] == pytest.approx([99.5, 99.5], abs=0.5)


def test_a_slow_reader_of_a_video_file_gets_the_newest_frame(tmp_path, eventually):
    path = str(tmp_path / "film.avi")
    writer = cv2.VideoWriter(path, cv2.VideoWriter.fourcc(*"MJPG"), 50, (64, 48))
    for level in range(0, 250, 25):
        writer.write(np.full((48, 64, 3), level, np.uint8))
    writer.release()
    cameras = {"film": Camera(source=path, height=2), "none": Camera(source=f"{path}x", height=2)}
    with streams_of(cameras, timeout=1) as (film, none):
        eventually(lambda: film.first().picture.mean() > 215)
        with pytest.raises(DriverFault, match="'film' is frozen"):
            film.check(time.perf_counter() + 1.1)
        with pytest.raises(DriverFault, match="'none' gives no picture"):
            none.first()


def survey_wide_lens(monkeypatch, reach):
    """Survey a 90° lens, as OpenCV projects it, from markers out to a share of its picture."""
    matrix, terms = (
        np.array([[640, 0, 639.5], [0, 640, 359.5], [0, 0, 1]]),
        [-0.3, 0.11, 0, 0, -0.018],
    )

    def pixels(points):
        pose = np.array([np.pi, 0, 0]), np.array([0, 0, 2.5])
        return cv2.projectPoints(at_height(points, 0), *pose, matrix, np.array(terms))[0][:, 0]

    def grid(columns, rows):
        xs, ys = np.linspace(-3, 3, columns), np.linspace(-1.4, 1.4, rows)
        return np.array([(x, y) for x in xs for y in ys])

    places = reach * grid(5, 3)
    monkeypatch.setattr(surveying, "find_floor_markers", lambda *_: dict(enumerate(pixels(places))))
    floor = Floor(markers=[{"id": id, "at": at} for id, at in enumerate(places.tolist())])
    view = Projection(survey(np.zeros((720, 1280, 3), np.uint8), floor, 2.5).lens)
    points = grid(31, 15)
    return view, view.trusts(points), np.hypot(*(view.to_floor(pixels(points)) - points).T)


def test_a_wide_lens_is_fitted_across_the_floor(monkeypatch):
    _, trusted, errors = survey_wide_lens(monkeypatch, 1.0)
    assert trusted.all() and errors.max() < 0.01


def test_only_the_floor_that_the_markers_span_is_trusted(monkeypatch):
    view, trusted, errors = survey_wide_lens(monkeypatch, 0.4)
    assert errors[trusted].max() < 0.02 < 0.05 < errors.max()
    assert np.abs(view.outline()).max(axis=0) == pytest.approx([1.45, 0.81], abs=0.01)


class FakeCapture:
    """A camera whose reads give each of `pictures` in turn, and then the last for ever."""

    def __init__(self, codec, pictures):
        self.codec, self.pictures, self.reads = cv2.VideoWriter.fourcc(*codec), pictures, 0

    def get(self, key):
        return self.codec if key == cv2.CAP_PROP_FOURCC else 0

    def read(self):
        time.sleep(0.002)
        level = self.pictures[min(self.reads, len(self.pictures) - 1)]
        self.reads += 1
        return level is not None, np.full((32, 32, 3), level or 0, np.uint8)

    def release(self):
        pass


def watch(monkeypatch, capture):
    monkeypatch.setattr(Stream, "_open", lambda _: capture)
    return streams_of({"top": Camera(source="0", height=2)}, timeout=30)


def test_a_camera_is_read_on_past_frames_that_cannot_be_decoded(monkeypatch, eventually):
    with watch(monkeypatch, FakeCapture("MJPG", [1, None, 2, *[None] * 12, 3])) as [stream]:
        eventually(lambda: stream.first().picture.max() == 3)
        assert stream.first().picture.min() == 3


@pytest.mark.parametrize(
    ("codec", "is_moving", "is_fresh"),
    [("h264", False, True), ("h264", True, False), ("MJPG", False, False)],
)
def test_a_still_scene_may_repeat_only_through_a_codec_that_smooths_it(
    monkeypatch, eventually, codec, is_moving, is_fresh
):
    with watch(monkeypatch, capture := FakeCapture(codec, [1])) as [stream]:
        stream.expects_motion, reads = is_moving, capture.reads
        eventually(lambda: capture.reads > reads + 2)
        frame, reads = stream.first(), capture.reads
        eventually(lambda: capture.reads > reads + 2)
        assert (stream.first() is not frame) == is_fresh
