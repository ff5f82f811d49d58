"""Pole missions on robots that are not as the controller is told, judged by the true height.

Usage: python benchmarks/robustness.py [SECTION ...], from mismatch, slippery, slow and others.
"""

import random
import sys
from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

from mismatch import Mismatch, random_robot
from report import Row, on_all_cores, report

from serpenoid.drivers.sim import Simulator
from serpenoid.missions import load, run

SLOW_SERVOS = {
    "joints": 16,
    "link": {"length": 0.064, "radius": 0.026, "mass": 0.2},
    "servo": {"torque": 7, "speed": 2.2, "stiffness": 12.5, "damping": 3.75},
}
"""Its joints lag by 300 ms, as those of a logged series-elastic snake do."""


class Case(NamedTuple):
    mission: str
    seed: int
    settings: dict[str, Any]
    height: float = 1.0
    """Where the mission should end, in m."""
    mismatch: Mismatch | None = None


class Outcome(NamedTuple):
    claims_success: bool
    is_true: bool
    """Whether it ends above 70% of the height, and within 10 cm of it unless that is unverified."""
    height: float
    is_verified: bool
    time: float
    reason: str | None

    @property
    def succeeded(self) -> bool:
        return self.claims_success and self.is_true


def attempt(case: Case) -> Outcome:
    mission = load(case.mission, set=case.settings, seed=case.seed)
    summary = run(mission, driver=case.mismatch or Simulator)
    assert summary.truth is not None
    height, is_verified = summary.truth.position[2], not summary.unverified
    is_true = height >= 0.7 * case.height and (abs(height - case.height) <= 0.1 or not is_verified)
    claim = summary.status == "success"
    return Outcome(claim, is_true, height, is_verified, summary.time, summary.reason)


def outcomes_of(label: str, cases: list[Case], may_fail: bool = False) -> list[Outcome]:
    outcomes = on_all_cores(attempt, cases, label)
    for case, each in zip(cases, outcomes, strict=True):
        if not each.succeeded and (each.claims_success or not may_fail):
            why = each.reason or "a false success"
            print(f"{label}, seed {case.seed}, at {each.height:.2f} m: {why}", file=sys.stderr)
    return outcomes


def successes(label: str, outcomes: list[Outcome], share: float) -> Row:
    count = sum(each.succeeded for each in outcomes)
    shown = f"{count} of {len(outcomes)}, median {median(each.time for each in outcomes):.0f} s"
    return Row(label, shown, f"≥ {share:.0%}" if share else "", count >= share * len(outcomes))


def mismatched(
    label: str, seeds: range, frictions: tuple[float, float], share: float
) -> Iterator[Row]:
    """`rescue` on a robot and a pole that are drawn from each seed."""
    cases = []
    for seed in seeds:
        pole = {"world.poles.mast.friction": random.Random(seed).uniform(*frictions)}
        cases.append(Case("rescue", seed, pole, mismatch=Mismatch.draw(seed)))
    outcomes = outcomes_of(label, cases, may_fail=not share)
    yield successes(label, outcomes, share)
    false = sum(each.claims_success and not each.is_true for each in outcomes)
    yield Row("  false successes", f"{false}", "0", false == 0)
    for has_height in (True, False):
        own = [
            each
            for case, each in zip(cases, outcomes, strict=True)
            if case.mismatch and case.mismatch.has_height == has_height
        ]
        yield successes(f"  {'with' if has_height else 'without'} heights", own, 0)
        ends = [each.height for each in own if each.claims_success]
        yield Row("    their true final height", f"{min(ends):.2f} to {max(ends):.2f} m")
        wrong = sum(each.is_verified != has_height for each in own if each.claims_success)
        yield Row("    wrongly marked as verified or not", f"{wrong}", "0", wrong == 0)


def slow() -> Iterator[Row]:
    cases = [Case("rescue", seed, {"robot": SLOW_SERVOS}) for seed in range(20)]
    yield successes("rescue, with servos that lag by 300 ms", outcomes_of("slow", cases), 0.9)


def descent(seed: int, lower: float, upper: float, robot: dict[str, Any]) -> Case:
    """From a pipe's upper section, over the step, to half a metre."""
    sections = [{"diameter": lower, "height": 0.8}, {"diameter": upper, "height": 2}]
    settings = {"world.poles.pipe.sections": sections, "world.start.height": 1.2}
    return Case("stepped_pipe", seed, robot | settings | {"tree": {"pole_climb": 0.5}}, 0.5)


def others() -> Iterator[Row]:
    cases = [Case("two_poles", seed, random_robot(seed)) for seed in range(40)]
    yield successes("two_poles, on random robots", outcomes_of("two_poles", cases), 0.9)
    for lower, upper, joints in ((0.1, 0.05, 16), (0.14, 0.07, 16), (0.1, 0.06, 24)):
        label = f"down from {100 * upper:.0f} cm onto {100 * lower:.0f} cm, {joints} joints"
        cases = [descent(seed, lower, upper, {"robot.joints": joints}) for seed in range(20)]
        yield successes(label, outcomes_of(label, cases), 0.9)


SECTIONS = {
    "mismatch": lambda: mismatched("pole friction 0.3 to 0.9", range(500), (0.3, 0.9), 0.97),
    "slippery": lambda: mismatched("pole friction 0.05 to 0.3", range(700, 900), (0.05, 0.3), 0),
    "slow": slow,
    "others": others,
}

if __name__ == "__main__":
    report(row for name in sys.argv[1:] or SECTIONS for row in SECTIONS[name]())
