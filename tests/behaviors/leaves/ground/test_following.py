import math

import numpy as np
import pytest

COURSE = "follow_path: {waypoints: [[1.5, 0], [0.8, -0.9], [0.8, -2.0], [2.2, -2.0]]}"
AHEAD = "follow_path: {waypoints: [[0, 3]]}"


def assert_arrived(walked, at, within_time, rms=0.1):
    assert walked.summary.status == "success", walked.summary.reason
    assert abs(walked.centres[-1] - at) < 0.2
    assert walked.summary.time < within_time
    assert walked.summary.truth.cross_track_rms < rms


@pytest.mark.parametrize(("joints", "seconds"), [(7, 110), (12, 33), (16, 22), (23, 25)])
def test_the_rescue_course(walk, joints, seconds):
    assert_arrived(walk(COURSE, robot__joints=joints), 2.2 - 2j, seconds)


def test_sharp_corners_and_two_paths_in_a_row(walk):
    walked = walk(
        "follow_path: {waypoints: [[0, 1], [0, 1], [0.1, 0], [-1, 0.2]]}",
        "follow_path: {waypoints: [[-1, -1], [0.5, 0.5]]}",
    )
    assert_arrived(walked, 0.5 + 0.5j, 30)


def test_a_late_camera_that_misses_markers(walk):
    def hidden(time):
        return [[0, 1, 2], [4, 5], [], [7, 9]][int(time * 3) % 4]

    assert_arrived(walk(COURSE, lag=0.1, hidden=hidden), 2.2 - 2j, 24)


def test_a_small_acceptance_radius_is_reached(walk):
    walked = walk("follow_path: {waypoints: [[1, 1], [2, 0.8]], acceptance: 3 cm}")
    assert_arrived(walked, 2 + 0.8j, 20)
    assert abs(walked.centres[-1] - (2 + 0.8j)) < 0.04


def test_a_short_shuttle_is_not_taken_for_being_stuck(walk):
    there_and_back = [[0, 0.4], [0, 0]] * 15
    assert walk(f"follow_path: {{waypoints: {there_and_back}}}").summary.status == "success"


@pytest.mark.parametrize("facing", [-5, -3.5, -3, -2, 0, 2, 3, 3.5, 5])
def test_a_goal_at_right_angles_causes_no_dithering(walk, facing):
    walked = walk("follow_path: {waypoints: [[1, 0]]}", world__start__facing=f"{facing} deg")
    assert np.count_nonzero(np.diff(walked.directions, prepend=1)) <= 1
    assert_arrived(walked, 1, 7)


def test_the_switching_rule(bench):
    trial = bench.start("track_path", {"los.arrived": False})
    state = trial.context.gait_state
    for error, running, direction in [
        (44, ["conical_sidewinding"], 1),
        (46, ["turn_in_place"], 1),
        (93, ["turn_in_place"], 1),
        (16, ["turn_in_place"], 1),
        (14, [], 1),
        (30, ["conical_sidewinding"], 1),
        (-91, ["turn_in_place"], -1),
        (150, [], 1),
    ]:
        trial.set({"los.heading_error": f"{error} deg"})
        trial.tick()
        assert (trial.running, state.direction) == (running, direction), error


def test_it_holds_still_through_a_blackout_and_carries_on(walk):
    walked = walk(AHEAD, world__events=[{"kind": "blackout", "time": 2, "duration": 4}])
    blind = (walked.times > 2.6) & (walked.times < 5.99)
    assert np.ptp(walked.commands[blind], axis=0).max() == 0
    assert np.isnan(walked.headings[blind]).all()
    first_fix = np.searchsorted(walked.times, 6.1)
    across = math.pi / 2 + walked.axes[first_fix] - walked.axes[0]
    assert walked.headings[first_fix] == pytest.approx(across, abs=0.1)
    assert_arrived(walked, 3j, 16)


@pytest.mark.parametrize("facing", ["0 deg", "80 deg"])
def test_it_fails_when_tracking_stays_lost(walk, facing):
    events = [{"kind": "blackout", "time": 0.2, "duration": 100}]
    summary = walk(AHEAD, world__events=events, world__start__facing=facing).summary
    assert summary.status == "failure"
    assert "tracking is lost" in summary.reason
    assert summary.time < 8


def test_another_attempt_gets_its_full_time(bench):
    trial = bench.run(
        "{follow_path: {waypoints: [[0, 3]]}, attempts: 2}",
        set={"estimators.robot.stuck_after": "10 s"},
    )
    assert trial.outcome == "failure"
    # After the first second it tries other waves, during which the time counts half.
    assert trial.time == pytest.approx(19 + 20, abs=0.2)


@pytest.mark.parametrize("friction", [0.0, 0.002])
def test_it_fails_on_ice(walk, friction):
    summary = walk(COURSE, world__friction=friction).summary
    assert summary.status == "failure"
    assert "too slippery" in summary.reason
    assert summary.time < 70  # It tries each of its other waves first.


@pytest.mark.parametrize("friction", [0.4, 0.55, 0.7])
def test_it_fails_against_a_wall(walk, friction):
    wall = [{"at": [0, 1], "size": [20, 0.2]}]
    path = "follow_path: {waypoints: [[0, 3]], avoid: false}"
    summary = walk(path, world__obstacles=wall, world__friction=friction).summary
    assert summary.status == "failure"
    assert "blocked" in summary.reason
    assert summary.time < 60
