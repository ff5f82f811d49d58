"""A robot's overview, as lines for the terminal."""

import math
import re
import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ...core.diagnostics import printable

_LAYOUTS = {
    "alternating": "pitch and yaw in turn",
    "planar": "all yaw",
    "two_axis": "pitch and yaw in pairs, each pair in one place",
}


def robot_lines(facts: dict[str, Any]) -> Iterator[str]:
    """The text of `serpenoid describe`, from the values of its JSON."""
    name, joints = printable(facts["name"]), facts["joints"]
    yield f"{name}: {joints} joints, {facts['length']:.3g} m long, {facts['mass']:.3g} kg"
    for label, texts in _sections(facts).items():
        for number, text in enumerate(texts):
            indent = f"  {'' if number else label:10}"
            yield from textwrap.wrap(
                printable(text), 100, initial_indent=indent, subsequent_indent=" " * 14
            )


def _sections(facts: dict[str, Any]) -> dict[str, list[str]]:
    servo, skin, poles, sensors = (facts[key] for key in ("servo", "skin", "poles", "sensors"))
    flipped = [str(number) for number, sign in enumerate(facts["signs"], 1) if sign < 0]
    senses = [
        f"tracker: {sensors['tracker']}",
        *(k for k in ("feedback", "scanner", "imu") if sensors[k]),
    ]
    reasons: dict[str, list[str]] = {}
    for gait, why in facts["unsuited"].items():
        reasons.setdefault(re.sub(rf"^({gait} )?(is (?=a ))?", "", why), []).append(gait)
    return {
        "axes": [_LAYOUTS.get(facts["layout"]) or _pattern(facts["axes"])],
        "joints": [f"from the head: {', '.join(names)}"] if (names := facts["joint_names"]) else [],
        "reversed": [f"joints {', '.join(flipped)}, which is allowed for"] * bool(flipped),
        "links": list(_link_lines(facts["links"])),
        "servo": [
            (f"{servo['model']} at {servo['voltage']:g} V: " if servo["model"] else "")
            + f"{servo['torque']:.4g} Nm, {servo['speed']:.3g} rad/s, "
            f"±{math.degrees(servo['range']):.0f} deg, {servo['stiffness']:.3g} Nm/rad, "
            f"a lag of {1000 * servo['lag']:.0f} ms and a delay of {1000 * servo['delay']:.0f} ms"
        ],
        "skin": [f"friction {skin['along']:g} along, {skin['across']:g} across"] if skin else [],
        "sensors": [", ".join(senses)],
        "guessed": facts["guessed"],
        "gaits": [", ".join(facts["gaits"]) + "; calibrated" * facts["is_calibrated"]],
        "not": [f"{', '.join(gaits)}: {why}" for why, gaits in reasons.items()],
        "warning": [f"it may steer badly: {why}" for why in [facts["steering_doubt"]] if why],
        "poles": [
            f"{100 * poles['thinnest']:.1f} to {100 * poles['thickest']:.1f} cm thick"
            if poles
            else "none"
        ],
    }


def _pattern(axes: list[str]) -> str:
    """The axes from the head, or the shortest run of them that repeats."""
    period = next(n for n in range(1, len(axes) + 1) if axes[n:] == axes[: len(axes) - n])
    return ", ".join(axes) if 2 * period > len(axes) else f"{', '.join(axes[:period])}, and so on"


def _link_lines(links: list[dict[str, Any]]) -> Iterator[str]:
    """A line for each run of equal links, numbered from the head."""
    texts = (
        f"{100 * each['length']:.3g} cm long, radius {100 * each['radius']:.3g} cm, "
        f"{1000 * each['mass']:.4g} g, {each['shape']}"
        if each["length"]
        else "none: its two joints are in one place"
        for each in links
    )
    first = 1
    for text, run in groupby(texts):
        last = first + len(list(run)) - 1
        yield f"{first}{f' to {last}' * (last > first)}: {text}"
        first = last + 1
