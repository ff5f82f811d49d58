"""Random chains on a course that is scaled to their length, with no calibration.

Usage: python benchmarks/chains.py [SECTION ...], from random, fresh, long and small.
"""

import math
import random
import sys
from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from report import Row, on_all_cores, report

from serpenoid.core.descriptions.servo_catalogue import servo_models
from serpenoid.core.quantities.units import GRAVITY
from serpenoid.missions import Mission, load, run

COURSE = np.array([[1.5, 0], [0.8, -0.9], [0.8, -2.0], [2.2, -2.0]]) / 0.935
"""The waypoints of `rescue`, in body lengths."""
PATTERNS = ("yp", "yyp", "pyy", "yppy", "ppyy", "yypyp")
"""Irregular layouts, as yaw and pitch, to be repeated along the body."""


class Outcome(NamedTuple):
    succeeded: bool
    """It says so, and truly ends within a quarter of its length of the goal."""
    was_warned: bool
    time: float
    cross_track: float
    """The true RMS, in body lengths."""
    reason: str | None


def random_chain(seed: int) -> dict[str, Any]:
    """6 to 40 joints, links of 3 to 20 cm that differ by up to 25%, and often a heavy head."""
    rng = random.Random(f"chain {seed}")
    draw, joints = rng.uniform, rng.randint(6, 40)
    kind = ("alternating", "planar", "two_axis", "irregular")[seed % 4]
    layout: Any = kind
    if kind == "irregular":
        pattern = rng.choice(PATTERNS) * joints
        layout = [{"y": "yaw", "p": "pitch"}[letter] for letter in pattern[: max(joints, 9)]]
        joints = len(layout)
    joints += joints % 2 * (kind == "two_axis")
    length = draw(0.03, 0.2)
    radius = min(max(draw(0.2, 0.45) * length, 0.012), 0.05)
    mass = draw(500, 1400) * math.pi * radius**2 * length
    shape = rng.choice(("round", "square"))
    links = [
        {"length": length * s, "radius": radius, "mass": mass * s * draw(0.8, 1.2), "shape": shape}
        for s in (draw(0.75, 1.25) for _ in range(joints // (2 if kind == "two_axis" else 1) + 1))
    ]
    links[0]["mass"] *= rng.choice((1, 1, 2, 3))
    robot = {"joints": joints, "layout": layout, "links": links}
    robot["servo"] = random_servo(rng, draw(8, 40) * GRAVITY * mass * length)
    return robot | ({"skin": {"along": 0.05, "across": 0.5}} if kind == "planar" else {})


def random_servo(rng: random.Random, torque: float) -> Any:
    """The catalogue's nearest model to a torque, or half the time, figures alone."""
    ratios = {name: model.at(model.voltage)[0] / torque for name, model in servo_models().items()}
    name = min(ratios, key=lambda name: abs(math.log(ratios[name])))
    if rng.random() < 0.5 and 0.7 < ratios[name] < 2:
        return name
    return {"torque": torque, "speed": rng.uniform(3, 6), "stiffness": rng.uniform(2, 6) * torque}


def course_for(robot: Any, seed: int, settings: dict[str, Any] | None = None) -> Mission:
    """`rescue` with only its waypoints, scaled to the robot unless `settings` are given."""
    base = {"robot": robot, "world": {}, "params": {}, "tree": "succeed"}
    points = COURSE * (0.935 if settings else load("rescue", set=base).robot.length)
    tree = {"follow_path": {"waypoints": points.round(3).tolist()}}
    return load("rescue", set=base | {"tree": tree} | (settings or {}), seed=seed)


def attempt(case: tuple[Any, int, dict[str, Any] | None]) -> Outcome:
    mission = course_for(*case)
    summary, length = run(mission), mission.robot.length
    assert summary.truth is not None
    goal = COURSE[-1] * (0.935 if case[2] else length)
    is_there = math.dist(summary.truth.position[:2], goal) < length / 4
    was_warned = any("has no effect" not in each.message for each in mission.warnings)
    offset = (summary.truth.cross_track_rms or 0.0) / length
    is_good = summary.status == "success" and is_there
    return Outcome(is_good, was_warned, summary.time, offset, summary.reason)


def outcomes_of(label: str, cases: list[tuple[Any, int, Any]]) -> list[Outcome]:
    outcomes = on_all_cores(attempt, cases, label)
    for case, each in zip(cases, outcomes, strict=True):
        if not each.succeeded:
            print(f"{label}, seed {case[1]}: {each.reason}", file=sys.stderr)
    return outcomes


def tally(label: str, outcomes: list[Outcome], share: float) -> Row:
    count, offsets = sum(each.succeeded for each in outcomes), [o.cross_track for o in outcomes]
    shown = (
        f"{count} of {len(outcomes)}, median {median(each.time for each in outcomes):.0f} s, "
        f"cross-track {median(offsets):.1%} of the length (worst {max(offsets):.1%})"
    )
    return Row(label, shown, f"≥ {share:.0%}" if share else "", count >= share * len(outcomes))


def random_chains(seeds: range) -> Iterator[Row]:
    outcomes = outcomes_of("chains", [(random_chain(seed), seed, None) for seed in seeds])
    yield tally(f"random chains, seeds {seeds[0]} to {seeds[-1]}", outcomes, 0.95)
    for n, kind in enumerate(("alternating", "planar", "two-axis", "irregular")):
        yield tally(f"  {kind}", outcomes[n::4], 0)
    silent = sum(not (each.succeeded or each.was_warned) for each in outcomes)
    yield Row("  failures that check did not warn of", f"{silent}", "0", silent == 0)
    yield Row(
        "  successes that it warned of", f"{sum(e.succeeded and e.was_warned for e in outcomes)}"
    )


def long_bodies() -> Iterator[Row]:
    for name, counts in (("modsnake16", (16, 28, 40)), ("planar6", (5, 12, 24))):
        for joints in counts:
            robot = load("rescue", set={"robot": name, "tree": "succeed"}).robot
            body = robot.model_dump(exclude={"gaits"}, exclude_unset=True) | {"joints": joints}
            label = f"{name} with {joints} joints"
            yield tally(label, outcomes_of(label, [(body, seed, None) for seed in range(6)]), 1)


def small_bodies() -> Iterator[Row]:
    for name in ("sts12", "hobby8"):
        cases = [(name, seed, {"robot.sensors.tracker": "overhead"}) for seed in range(20)]
        yield tally(f"{name} on the waypoints of rescue", outcomes_of(name, cases), 0.95)


SECTIONS = {
    "random": lambda: random_chains(range(100)),
    "fresh": lambda: random_chains(range(100, 200)),
    "long": long_bodies,
    "small": small_bodies,
}

if __name__ == "__main__":
    report(row for name in sys.argv[1:] or SECTIONS for row in SECTIONS[name]())
