"""Prints the outcome of a run."""

import json
import sys
from collections.abc import Sequence

from ...core.diagnostics import printable
from ...core.quantities.kinds import show
from ...missions.language.mission import Mission
from ...missions.runtime.summary import Summary
from .wrapping import print_wrapped


def print_summary(
    mission: Mission, summary: Summary, as_json: bool, shown: Sequence[str] = ()
) -> None:
    """Print how a run ended, as a table or as JSON. Any traceback goes to standard error.

    The table leaves out the mission's own warnings and any in the lines `shown`, as already seen.
    """
    if summary.traceback:
        print(summary.traceback, end="", file=sys.stderr)
    if as_json:
        print(json.dumps(summary.as_json()))
        return
    pace = summary.time / summary.wall_time if summary.wall_time else 0
    rows = {}
    if summary.reason:
        rows["reason"] = summary.reason
    if node := summary.failed_node:
        rows["node"] = f"{node.path} ({node.file}:{node.line})"
    if summary.unverified:
        rows["unverified"] = "; ".join(summary.unverified)
    seen = "\n".join([*(warning.message for warning in mission.warnings), *shown])
    if warnings := [text for text in summary.warnings if text not in seen]:
        rows["warnings"] = "; ".join(warnings)
    if summary.gaits:
        rows["gaits"] = ", ".join(f"{gait} {time:.1f} s" for gait, time in summary.gaits.items())
    if summary.variables:
        rows["variables"] = ", ".join(
            f"{key} = {show(value)}" for key, value in summary.variables.items()
        )
    if summary.estimated_position:
        x, y, z = summary.estimated_position
        rows["ended at"] = f"x {x:.2f} m, y {y:.2f} m, height {z:.2f} m, by its own estimate"
    if truth := summary.truth:
        x, y, z = truth.position
        rows["ended at"] = (
            f"x {x:.2f} m, y {y:.2f} m, height {z:.2f} m, after {truth.distance:.1f} m"
        )
        if truth.speed and truth.energy and truth.distance > 0.05:
            cost = f"cost of transport {truth.cost_of_transport:.1f}"
            rows["effort"] = f"{truth.speed:.3f} m/s, {truth.energy:.0f} J, {cost}"
            if truth.net_speed and truth.net_cost_of_transport and truth.cross_track_rms is None:
                net = f"{truth.net_speed:.3f} m/s and {truth.net_cost_of_transport:.1f}"
                rows["effort"] += f"; in a straight line, {net}"
        if truth.cross_track_rms is not None:
            rows["off path"] = f"{truth.cross_track_rms:.3f} m RMS"
        if truth.min_clearance is not None:
            touched = truth.min_clearance <= 0
            rows["clearance"] = "touched an obstacle" if touched else f"{truth.min_clearance:.2f} m"
    if summary.record:
        rows["record"] = summary.record
    heading = f"{mission.name}: {summary.status} after {summary.time:.1f} s ({pace:.0f}x real time)"
    print_wrapped(printable(heading), sys.stdout, indent=2)
    for label, text in rows.items():
        print_wrapped(f"  {label:<10} {printable(text)}", sys.stdout, indent=13)
