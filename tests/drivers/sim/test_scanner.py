import math

import numpy as np
import pytest

from serpenoid.core import Command, World
from serpenoid.drivers.driver import Setup
from serpenoid.drivers.sim import Simulator, scanner
from serpenoid.drivers.sim.scanner import RANGE, RAYS
from serpenoid.missions import load

ROBOT = load("rescue").robot
HEAD_AT_ORIGIN = {"at": (-ROBOT.length / 2, 0)}


def simulator_of(**world):
    simulator = Simulator(Setup(ROBOT, World(start=HEAD_AT_ORIGIN, **world), 0.02))
    simulator.open()
    return simulator


def sweep(**world):
    return simulator_of(**world).observe().scan


@pytest.mark.parametrize("seed", range(4))
def test_each_ray_ends_on_the_first_outline_in_its_way(seed, monkeypatch):
    monkeypatch.setattr(scanner, "RANGE_NOISE", 0)
    random = np.random.default_rng(seed)
    places = [at for at in random.uniform(-2, 2, (24, 2)).tolist() if abs(at[1]) > 0.7]
    obstacles = [
        {"at": at, "size": random.uniform(0.05, 0.9, 2).tolist(), "angle": random.uniform(0, 3)}
        for at in places[::2]
    ] + [{"at": at, "radius": random.uniform(0.02, 0.4)} for at in places[1::2]]
    scan, outlines = sweep(obstacles=obstacles), World(obstacles=obstacles).obstacles
    assert len(scan.points) > 20
    assert all(abs(min(each.gap(p) for each in outlines)) < 1e-6 for p in scan.points)
    ends = scan.ranges * np.exp(1j * (np.arange(RAYS) + 0.5) * math.tau / RAYS)
    passed = np.outer(ends, np.linspace(0, 0.99, 12)).ravel()
    assert all(each.gap((p.real, p.imag)) > 0 for p in passed for each in outlines)


def test_ranges_are_noisy():
    points = sweep(obstacles=[{"at": (0.3, 0), "size": (0.2, 0.2)}]).points
    assert points[:, 0].mean() == pytest.approx(0.2, abs=0.003)
    assert points[:, 0].std() == pytest.approx(0.005, rel=0.3)


def test_a_long_wall_is_seen_far_from_its_middle():
    assert len(sweep(obstacles=[{"at": (1, 9), "size": (0.1, 20)}]).points) > 50


def test_from_up_a_pole_it_looks_over_obstacles_and_vouches_for_no_floor():
    simulator = simulator_of(obstacles=[{"at": (1, 0), "radius": 0.2}])
    scan = simulator._scanner.scan(0, np.array([0, 0, 1.0]))
    assert not len(scan.points) and scan.ranges is None


@pytest.mark.parametrize(
    ("terrain", "is_reported", "ahead"),
    [
        ({"kind": "platform", "at": (1.5, 0), "size": (2, 2), "height": 0.05}, False, RANGE),
        ({"kind": "rough", "at": (1.5, 0), "size": (2, 2), "height": 0.04}, False, RANGE),
        ({"kind": "ramp", "from": (0.5, 0), "to": (2.5, 0), "width": 4, "rise": 1}, False, 0.71),
        ({"kind": "platform", "at": (1.5, 0), "size": (2, 2), "height": 0.4}, True, 0.5),
    ],
)
def test_ground_is_no_obstacle_unless_it_is_a_wall(terrain, is_reported, ahead):
    scan = sweep(terrain=[terrain])
    assert (len(scan.points) > 0, scan.ranges[0]) == (is_reported, pytest.approx(ahead, abs=0.02))


def test_it_sweeps_ten_times_a_second_and_sees_an_obstacle_move():
    mover = {"at": (1, 0), "radius": 0.2, "moves": {"to": (1.3, 0), "speed": 0.3}}
    simulator, scans = simulator_of(obstacles=[mover]), []
    for _ in range(101):
        scans.append(simulator.observe().scan)
        simulator.apply(Command(np.zeros(16)))
    assert [tick for tick, scan in enumerate(scans) if scan] == list(range(0, 101, 5))
    assert [scans[tick].ranges[0] for tick in (0, 50, 100)] == pytest.approx(
        [0.8, 1.1, 0.8], abs=0.02
    )
