"""Each family of servos on the emulator, which runs in another process and in real time.

Usage: python benchmarks/hardware_families.py [one_mission] [climb] [rates]

All of it takes about six minutes, and the late ticks mean something only on an idle machine.
"""

import math
from collections.abc import Iterator

from hardware_harness import mission_file, on_emulator, overruns_of, run_sections
from report import Row

GOAL, TOLERANCE = (1.0, 0.5), 0.25
ONE_MISSION = f"""
world: {{start: {{facing: -90 deg}}}}
tree:
  follow_path: {{waypoints: [{list(GOAL)}]}}
  timeout: 90 s
"""
ROBOTS = {
    "XH430-W350": ("--robot", "sts12", "--set", "robot.servo=XH430-W350"),
    "XC330-T288": ("--robot", "sts12", "--set", "robot.servo=XC330-T288"),
    "AX-12A": ("--robot", "sts12", "--set", "robot.servo=AX-12A"),
    "STS3215": ("--robot", "sts12"),
    "MG996R": ("--robot", "hobby8", "--set", "robot.sensors.tracker=overhead"),
}
CLIMB = """
robot: sts12
world:
  poles: {mast: {at: [0, 0], diameter: 10 cm, height: 2 m}}
  start: {at: [0.7, 0], facing: 90 deg}
tree:
  sequence:
    - climb_pole: {pole: mast, height: 1 m}
    - squeeze_hold: {duration: 3 s}
"""
WRIGGLE = "tree: {conical_sidewinding: {taper: 0, duration: 10 s}}"
FAMILIES = {
    "dynamixel_x": "XH430-W350",
    "dynamixel_xl320": "XL-320",
    "dynamixel_ax": "AX-12A",
    "dynamixel_mx": "MX-28",
    "feetech_sts": "STS3215",
    "pwm": "MG996R",
}


def one_mission() -> Iterator[Row]:
    with mission_file(ONE_MISSION) as mission:
        for model, robot in ROBOTS.items():
            code, summary, truth = on_emulator([], mission=mission, shared=robot)
            miss = math.dist(truth["position"][:2], GOAL)
            result = f"{summary['status']} in {summary['time']:.0f} s, truly {miss:.2f} m away"
            met = code == 0 and miss < TOLERANCE and not truth["torque_on"]
            name = f"one mission on {model}s {summary['reason'] or ''}"
            yield Row(name, result, f"within {TOLERANCE} m", met)


def climb() -> Iterator[Row]:
    with mission_file(CLIMB) as mission:
        code, summary, truth = on_emulator([], linger=2, mission=mission)
    height = truth["position"][2]
    met = code == 0 and abs(height - 1) < 0.1 and len(truth["torque_on"]) == 12
    result = f"{summary['reason'] or summary['status']}, truly at {height:.2f} m"
    yield Row("sts12 climbs to 1 m on Feetechs", result, "within 0.1 m", met)


def rates() -> Iterator[Row]:
    """Twelve servos of each family sidewind at 50 Hz, on a clean wire and on a lossy one."""
    with mission_file(WRIGGLE) as mission:
        for family, model in FAMILIES.items():
            robot = ["--robot", "sts12", "--set", f"robot.servo={model}"]
            options = ["--no-cameras", "--family", family]
            clean = on_emulator(options, mission=mission, shared=robot)
            late = overruns_of([clean])
            met = clean.code == 0 and late <= 0.01
            yield Row(f"{family}: late ticks", f"{late:.1%}", "at most 1%", met)
            lossy = on_emulator([*options, "--fault", "lossy:2%"], mission=mission, shared=robot)
            share = lossy.truth["spoilt_packets"] / lossy.truth["packets"]
            distance = lossy.truth["distance"] / clean.truth["distance"]
            result = (
                f"{lossy.summary['reason'] or lossy.summary['status']}, "
                f"{overruns_of([lossy]):.1%} late, {distance:.0%} of the distance"
            )
            yield Row(f"  with {share:.1%} of packets spoilt", result, "success", lossy.code == 0)


if __name__ == "__main__":
    run_sections(__doc__, one_mission, climb, rates)
