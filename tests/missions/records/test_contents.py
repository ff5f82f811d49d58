import json
import math
from importlib.metadata import version

import jsonschema
import numpy as np
import pytest
from mcap.reader import NonSeekingReader, make_reader

from serpenoid.behaviors import Estimator, signal
from serpenoid.core.quantities.kinds import Length, Point
from serpenoid.missions import load, read_record, run
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.missions.testing.fake_robot import FakeRobot

WALK = """
    params: {far: 2 m}
    variables: {laps: 0}
    world: {obstacles: [{at: [1, 0.9], radius: 10 cm, hidden: true}]}
    vary: {world.friction: {between: [0.5, 0.8]}}
    tree:
      sequence:
        - log: off we go
        - set: {laps: 1}
        - follow_path: {waypoints: [[$far, 0]]}
          timeout: 3 s
"""


class Witness(Watcher):
    def __init__(self):
        self.ticks = []

    def ticked(self, execution):
        now, driver = execution.run, execution.driver
        poses = driver.true_backbone().copy(), driver.true_orientations().copy()
        self.ticks.append((now.time, now.signal("robot.x"), now.observation, now.command, *poses))


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    (folder / "walk.yaml").write_text(WALK)
    witness = Witness()
    loaded = load(folder / "walk.yaml", set={"far": "3 m"})
    summary = run(loaded, seed=4, watchers=[witness], record=folder / "walk.mcap")
    return summary, witness.ticks


def test_it_says_what_was_run(walk):
    summary, _ = walk
    record = read_record(summary.record)
    about = record.mission
    assert (about["format"], about["version"], about["seed"]) == (1, version("serpenoid"), 4)
    assert (about["params"], about["robot"]["joints"]) == ({"far": 3.0}, 16)
    assert about["world"]["friction"] == about["drawn"]["world.friction"] != 0.7
    assert about["nodes"][3]["path"] == "sequence/follow_path"
    assert "library/subtrees/paths.yaml" in about["sources"]
    assert record.summary == summary.as_json()


def test_it_holds_what_each_tick_saw_and_sent(walk):
    summary, ticks = walk
    record = read_record(summary.record)
    times, xs, seen, sent, backbones, orientations = zip(*ticks, strict=True)
    assert record.time.tolist() == list(times)
    assert record.signals["robot.x"].tolist() == list(xs)
    for column, expected in [
        (record.observation["angles"], [each.angles for each in seen]),
        (record.observation["markers"], [each.markers for each in seen]),
        (record.command["angles"], [each.angles for each in sent]),
        (record.command["gait.phase"], [each.gait.get("phase", math.nan) for each in sent]),
        (record.truth["backbone"], backbones[::5]),
    ]:
        np.testing.assert_allclose(column, expected, atol=6e-5)
    np.testing.assert_allclose(record.truth["orientations"], orientations[::5], atol=6e-4)
    assert record.servos["temperatures"].shape == (7, 16)


def test_it_holds_the_changes_and_their_reasons(walk):
    summary, _ = walk
    record = read_record(summary.record)
    changes = [each for each in record.changes if each.path == "sequence/follow_path"]
    assert [(each.time, each.status) for each in changes] == [(0, "running"), (3, "failure")]
    assert changes[-1].reason == summary.reason
    assert record.events["log"] == [{"time": 0, "text": "off we go"}]
    assert record.events["variables"][-1]["variables"] == {"laps": 1}
    assert record.events["path"][0]["points"][2:] == [3, 0]
    sensed = np.reshape(record.events["threats"][-1]["discs"], (-1, 3))
    assert np.hypot(*(sensed[:, :2] - [1, 0.9]).T) == pytest.approx(0.1, abs=0.05)


def test_other_tools_read_it_by_its_index_and_its_schemas(walk):
    with open(walk[0].record, "rb") as file:  # noqa: PTH123
        reader = make_reader(file, validate_crcs=True)
        index, found = reader.get_summary(), list(reader.iter_messages())
        assert next(reader.iter_metadata()).metadata["format"] == "1"
        file.seek(0)
        streamed = list(NonSeekingReader(file, validate_crcs=True).iter_messages())
    assert len(found) == len(streamed) == index.statistics.message_count
    assert index.statistics.message_end_time == 3e9
    for schema, channel, message in found[::7] + found[:20] + found[-5:]:
        assert (schema.encoding, channel.message_encoding) == ("jsonschema", "json")
        declared = json.loads(schema.data)
        jsonschema.Draft7Validator.check_schema(declared)
        jsonschema.Draft7Validator(declared).validate(json.loads(message.data))
        assert b"nullable" not in schema.data
        # Foxglove's parser refuses a list of types.
        assert '"type": [' not in json.dumps(declared["properties"])


def test_each_message_index_points_at_its_messages(walk):
    """Foxglove seeks by these, though the mcap package does not."""
    from mcap.records import Chunk, MessageIndex
    from mcap.stream_reader import StreamReader, get_chunk_data_stream

    checked = 0
    with open(walk[0].record, "rb") as file:  # noqa: PTH123
        for entry in StreamReader(file, emit_chunks=True).records:
            if isinstance(entry, Chunk):
                stream, size = get_chunk_data_stream(entry)
                chunk = stream.read(size)
            for time, at in entry.records if isinstance(entry, MessageIndex) else ():
                assert int.from_bytes(chunk[at + 9 : at + 11], "little") == entry.channel_id
                assert int.from_bytes(chunk[at + 15 : at + 23], "little") == time
                checked += 1
    assert checked > 450


def test_recording_changes_nothing(walk, mission):
    assert run(mission(WALK, set={"far": "3 m"}), seed=4).truth == walk[0].truth


def test_a_guard_that_keeps_its_answer_is_recorded_once(recorded):
    record = recorded("tree: {reactive_sequence: [{check: time < 2 s}, idle]}")
    answers = [(each.time, each.status) for each in record.changes if each.path.endswith("check")]
    assert answers == [(0, "success"), (2, "failure")]


class Odd(Estimator):
    """Signals of every awkward kind."""

    def update(self, run):
        self.tick = run.ticks

    @signal
    def gap(self) -> Length | None:
        """Sometimes not finite."""
        return [1.5, None, math.inf, -math.inf, math.nan, np.float32(2)][self.tick % 6]

    @signal
    def mood(self) -> str | None:
        """A word, once not even Unicode."""
        return ["calm", None, "\udc80"][self.tick % 3]

    @signal
    def spot(self) -> Point:
        """A point."""
        return (1.0, self.tick)

    @signal
    def broken(self) -> bool:
        """Raises after the first tick."""
        return 1 // (self.tick == 0) == 1


def test_signals_may_be_unknown_infinite_words_or_broken(recorded, caplog):
    record = recorded("tree: {wait: 0.1 s}", plugins=[Odd])
    signals, nan, inf = record.signals, math.nan, math.inf
    assert record.summary["status"] == "success"
    np.testing.assert_equal(signals["odd.gap"], [1.5, nan, inf, -inf, nan, 2])
    assert signals["odd.mood"].tolist()[:3] == ["calm", None, "?"]
    assert signals["odd.spot"][2] == [1, 2]
    np.testing.assert_equal(signals["odd.broken"][:2], [1, nan])
    assert caplog.text.count("odd.broken raised ZeroDivisionError") == 1


def test_sensors_may_come_and_go_and_reuse_their_arrays(recorded):
    class Patchy(FakeRobot):
        loads = np.zeros(16)

        def observe(self):
            seen = super().observe()
            self.loads[:] = seen.time
            seen.torques = self.loads
            seen.markers = seen.markers * [1, 1, math.nan] if seen.time > 3 else None
            return seen

    record = recorded("tree: {wait: 5 s}", driver=Patchy)
    assert record.observation["torques"][:, 0] == pytest.approx(record.time)
    markers = record.observation["markers"]
    assert np.isfinite(markers[:, 0, 0]).tolist() == (record.time > 3).tolist()
    assert np.isnan(markers[..., 2]).all()
    assert "backbone" not in record.truth


def test_a_pause_leaves_no_rows(recorded):
    class Pauser(Watcher):
        calls = 0

        def ticked(self, execution):
            self.calls += 1
            execution.paused = 10 <= self.calls < 60

    record = recorded("tree: {wait: 1 s}", watchers=[Pauser()])
    assert np.diff(record.time) == pytest.approx(0.02)
    assert record.observation["driver_time"][-1] == pytest.approx(2)


def test_a_run_whose_driver_never_opens_is_recorded(recorded):
    from serpenoid.drivers import DriverFault

    class Dead(FakeRobot):
        def open(self):
            raise DriverFault("no answer")

    record = recorded("tree: idle", driver=Dead)
    assert (len(record.time), record.summary["reason"]) == (0, "no answer")
