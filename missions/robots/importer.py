"""Turns a URDF, xacro or MJCF file into the robot file that describes the same snake."""

import math
import statistics
from collections.abc import Mapping
from typing import Any

from ...core.descriptions.chain import axes_of, layout_name
from ...core.descriptions.servo import LONGEST_LAG, SPEED_MARGIN
from ...core.diagnostics import Source, Span
from ...core.quantities.units import GRAVITY
from ..parsing.document import Pair, YamlList, YamlMap, YamlNode, YamlScalar, span_fields
from ..parsing.files import Files
from ..parsing.problems import Problems, error_at
from ..parsing.xml_elements import read_elements
from .mechanism import Joint, Mechanism
from .meshes import Meshes
from .mjcf import read_mjcf
from .spine import find_spine
from .spine_geometry import measure_spine
from .urdf import read_urdf
from .xacro import expand_xacro

DEFAULT_DENSITY = 1500.0
"""For links with no mass, in kg/m³. Those of modsnake16, as cylinders, have 1,570."""
DEFAULT_SPEED = 3.0
"""For joints with no velocity limit, in rad/s. A little below the 3.5 of modsnake16."""
USUAL_SKIN = {"along": 0.05, "across": 0.5}
"""The friction coefficients of planar6, for a robot that can only undulate."""
WHEELED_SKIN = {"along": 0.03, "across": 0.5}
"""For one with wheels that spin freely, which resist rolling by a few percent of their load."""
SAME_WITHIN = 0.01
"""Links that differ by less than this share are taken to be equal."""
_LONGEST_LAG = 0.2
"""A guessed stiffness is enough for the motor to lag by no more than this, in s."""
_PLACEHOLDER = 30
"""A limit that is this many times what the body needs is taken for a placeholder."""
_LEAST_SHARE = 1e-3
"""A limit below this share of that need is a placeholder too. One that is merely low is kept."""
_ADVICE = "Correct the file, or use --set robot.{}=…"
_SDF = (
    "this is SDF, which is not read. Use the URDF or xacro that it was made from, or write a robot "
    "file with its joints, link and servo: `serpenoid describe sts12` shows what goes in one"
)


class Importer:
    """Reads a file once. `describe` then derives whatever the file leaves out."""

    def __init__(
        self, source: Source, arguments: Mapping[str, str], files: Files, problems: Problems
    ) -> None:
        """`arguments` are xacro's. Raises MissionError if the file is no snake."""
        self._mechanism = _read_mechanism(source, arguments, files, problems)
        self._spine = find_spine(self._mechanism, problems)
        self._geometry = measure_spine(self._spine, problems)
        axes = self._geometry.axes
        self._is_flat = axes.count("pitch") < min(3, len(axes) // 2)
        sized = sum(radius is not None for radius in self._geometry.radii)
        # With the meshes missing, a sensor's box or two says nothing of the body.
        self._has_shapes = sized > (len(axes) / 3 if self._mechanism.unread_meshes else 0)
        # A robot that cannot sidewind keeps its pitch joints straight, whatever their limits.
        self._driven = [n for n, axis in enumerate(axes) if axis == "yaw" or not self._is_flat]

    def describe(self, given: Mapping[str, Any], problems: Problems, guesses: list[str]) -> YamlMap:
        """The YAML of the robot file, with a line in `guesses` for each value that is a guess.

        `given` holds the values that the user sets, by paths such as "servo.torque". They take the
        place of the file's before anything is derived.
        """
        self._given, self._problems, self._guesses = given, problems, guesses
        geometry, links = self._geometry, self._links()
        self._note_unread_ends()
        solid = [link for link in links if link["length"]]
        spacing = sum(link["length"] for link in links) / len(links)
        weight = GRAVITY * sum(link["mass"] for link in links) / len(links)
        values = {"name": self._mechanism.name} if self._mechanism.name else {}
        values |= self._body(links, solid) | {"servo": self._servo(weight * spacing)}
        if self._is_flat:
            rests_on = self._spine.rests_on
            values["skin"] = WHEELED_SKIN if rests_on == "wheels" else USUAL_SKIN
            what = f"its {rests_on}" if rests_on else "wheels, which it would need"
            guesses += [] if _is_given("skin", given) else [f"skin: the usual grip of {what}"]
        elif self._spine.rests_on and not _is_given("skin", given):
            problems.warn(
                self._mechanism.place,
                "it is simulated without its wheels, and sidewinds. To undulate on them, use "
                "--set 'robot.skin={along: 0.05, across: 0.5}'",
            )
        if not all(part.shapes for part in (self._spine.parts[0], self._spine.parts[-1])):
            guesses.append("links: an end link with no shape is as long as the links near it")
        if -1 in geometry.signs and "joints" not in given:
            values["signs"] = geometry.signs
        names = [hinge.name for hinge in self._spine.hinges]
        if all(names) and len({*names}) == len(names) and "joints" not in given:
            values["joint_names"] = names
        table = _as_yaml(values, self._mechanism.place)
        assert isinstance(table, YamlMap)
        return table

    def _guess(self, key: str, place: Span, message: str) -> None:
        self._guesses.append(f"{key}: {message}")
        self._problems.warn(place, f"{message}. {_ADVICE.format(key)}")

    def _note_unread_ends(self) -> None:
        """Warn where an end link's length is a guess because its mesh could not be read."""
        ends = (self._spine.parts[0], self._spine.parts[-1])
        for part in ends if self._has_shapes and "link.length" not in self._given else ():
            for place, why in [] if part.shapes else part.unread_meshes[:1]:
                self._problems.warn(place, f"{why}, so this end link is given its neighbours' size")

    def _body(self, links: list[dict[str, Any]], solid: list[dict[str, Any]]) -> dict[str, Any]:
        """The keys `joints`, `layout`, and `link` or `links`, in their shortest form."""
        axes = tuple(self._geometry.axes)
        crosses = [n for n, link in enumerate(links) if not link["length"]]
        name = layout_name(axes)
        if axes == axes_of("two_axis", len(axes)) and crosses == list(range(1, len(axes) + 1, 2)):
            name = "two_axis"
            for n in crosses:
                links[n + 1]["mass"] += links[n]["mass"]
            links = solid
        body = {"joints": len(axes), "layout": list(axes) if name == "irregular" else name}
        mean = {
            key: statistics.fmean(link[key] for link in solid)
            for key in ("length", "radius", "mass")
        }
        is_even = all(
            abs(link[key] / mean[key] - 1) < SAME_WITHIN for link in links for key in mean
        )
        if "joints" in self._given or "layout" in self._given:
            # The file's own links and axes cannot be shared out over another chain.
            body["layout"], is_even = "alternating" if name == "irregular" else name, True
        if is_even:
            return body | {"link": solid[0] | mean}
        return body | {"links": links}

    def _links(self) -> list[dict[str, Any]]:
        geometry, given = self._geometry, self._given
        lengths = [given.get("link.length", length) * bool(length) for length in geometry.lengths]
        length = statistics.fmean(each for each in lengths if each)
        if not 0.005 <= length <= 1:
            message = f"links of {length:.3g} m are unlikely: the file's lengths must be in metres"
            self._problems.warn(self._spine.hinges[1].place, message)
        radii = self._radii(length)
        volumes = [math.pi * r**2 * each for r, each in zip(radii, lengths, strict=True)]
        shape = {"shape": "square"} if geometry.is_square and self._has_shapes else {}
        rows = zip(lengths, radii, self._masses(volumes), strict=True)
        return [{"length": each, "radius": r, "mass": mass} | shape for each, r, mass in rows]

    def _radii(self, length: float) -> list[float]:
        """Each link's radius in m. One with no shape has the median link's."""
        radii, place = self._geometry.radii, self._spine.parts[1].place
        if "link.radius" in self._given:
            return [self._given["link.radius"]] * len(radii)
        known, unread = [each for each in radii if each], self._mechanism.unread_meshes
        guess = min(0.45 * length, 0.04)  # As on modsnake16, and few snakes are thicker.
        usual, why = statistics.median(known or [0]), ""
        if not self._has_shapes:
            place, why = unread[0] if unread else (place, "no link has a shape")
            radii = [None] * len(radii)
        elif usual > 100 * length:
            why = "the meshes are so large that they must be in millimetres, and need a scale"
            radii = [each and each / 1000 for each in radii]
            guess = usual / 1000
        elif usual < length / 200:
            why = "the shapes are too small for the links"
        if why:
            usual = guess
            self._guess(
                "link.radius", place, f"{why}, so the body's radius is guessed to be {usual:.3g} m"
            )
        return [each if each and 0.4 < each / usual < 4 else usual for each in radii]

    def _masses(self, volumes: list[float]) -> list[float]:
        """Each link's mass in kg, given its volume in m³. One with none has the median density."""
        parts = self._spine.parts
        least = [1e-4 if not volume else 0.0 for volume in volumes]
        if "link.mass" in self._given:
            return [low or self._given["link.mass"] for low in least]
        masses = [part.mass if part.mass > 1e-5 else 0.0 for part in parts]
        densities = [m / volume for m, volume in zip(masses, volumes, strict=True) if m and volume]
        density = statistics.median(densities or [DEFAULT_DENSITY])
        place, mean = max(parts, key=lambda part: part.mass).place, statistics.fmean(masses)
        if not densities:
            guess = density * statistics.fmean(volumes)
            self._guess(
                "link.mass", place, f"no link has a mass, so each is guessed at {guess:.3g} kg"
            )
        elif not 50 <= density <= 8000:  # In kg/m³: from an open frame to solid steel.
            self._problems.warn(
                place,
                f"links of {mean:.3g} kg would be {density / 1000:.3g} times as dense as water. "
                + _ADVICE.format("link.mass"),
            )
        return [
            mass or low or density * volume
            for mass, low, volume in zip(masses, least, volumes, strict=True)
        ]

    def _servo(self, link_moment: float) -> dict[str, float]:
        """The `servo` section, in SI units. `link_moment` is a link's weight times its length."""
        if "servo.model" in self._given:
            return {"range": self._range()}
        # The factors are near those of modsnake16: its torque is 29 link moments, and its stiffness
        # is 3 times its torque, 87 link moments and 32 times its damping.
        gains = [hinge.stiffness for hinge in self._spine.hinges if hinge.stiffness]
        torque = self._limit("torque", "Nm", min([30 * link_moment, *gains]))
        # A slow motor damps its joint, so a soft actuator needs a fast one to move as in its file.
        undamped = torque / (SPEED_MARGIN * LONGEST_LAG * min(gains, default=math.inf))
        speed = self._limit("speed", "rad/s", max(DEFAULT_SPEED, undamped))
        stiffness = self._given.get("servo.stiffness") or min(gains, default=None)
        if stiffness is None:
            least = torque / (SPEED_MARGIN * speed) / _LONGEST_LAG
            stiffness = max(min(3 * torque, 100 * link_moment), least)
            self._guesses.append("servo.stiffness: it sags under this body as a hobby servo does")
        if "servo.damping" not in self._given:
            self._guesses.append(
                "servo.damping: none beyond the motor's own. `serpenoid identify` fits it"
            )
        return {
            "torque": torque,
            "speed": speed,
            "range": self._range(),
            "stiffness": stiffness,
            "damping": stiffness / 32,
        }

    def _limit(self, key: str, unit: str, default: float) -> float:
        """The weakest joint's torque or speed."""
        if f"servo.{key}" in self._given:
            return self._given[f"servo.{key}"]
        hinges, path = [self._spine.hinges[n] for n in self._driven], f"servo.{key}"
        limited = [hinge for hinge in hinges if getattr(hinge, key)]
        if not limited:
            message = f"no joint has a limit on its {key}, so {default:.3g} {unit} is guessed"
            self._guess(path, hinges[0].place, message)
            return default
        weakest = min(limited, key=lambda hinge: getattr(hinge, key))
        value = getattr(weakest, key)
        unlikely = f"the {key} limit, {value:g} {unit}, is unlikely for this robot"
        is_round = value in (100, 1000, 10_000) and value > 2 * default
        if is_round or not default * _LEAST_SHARE <= value <= default * _PLACEHOLDER:
            self._guess(path, weakest.place, f"{unlikely}, so {default:.3g} {unit} is guessed")
            return default
        if value < default / 10:
            low = "weak" if key == "torque" else "slow"
            message = f"the {key} limit, {value:g} {unit}, is very {low} for this robot"
            self._problems.warn(weakest.place, f"{message}, but is kept. {_ADVICE.format(path)}")
        elif value > default * 10:
            self._problems.warn(weakest.place, f"{unlikely}. {_ADVICE.format(path)}")
        self._note_weakest(key, [getattr(hinge, key) for hinge in limited], weakest)
        return value

    def _note_weakest(self, key: str, values: list[float], weakest: Joint) -> None:
        if min(values) < 0.6 * statistics.median(values):
            self._problems.warn(
                weakest.place,
                f"'{weakest.name}' has far less {key} than the other joints, and all are given "
                f"its limit. {_ADVICE.format(f'servo.{key}')}",
            )

    def _range(self) -> float:
        """The angle that every joint can reach to both sides of straight, in rad."""
        if "servo.range" in self._given:
            return self._given["servo.range"]
        hinges, reaches = self._spine.hinges, []
        for n in self._driven:
            if hinges[n].limits is not None:
                reaches.append((_reach(hinges[n], self._geometry.straight_angles[n]), hinges[n]))
        reach, hinge = min(reaches, key=lambda each: each[0], default=(math.inf, hinges[0]))
        if 0.05 < reach <= 3.15:  # That is π, with room for rounding. More may be in degrees.
            self._note_weakest("range", [each for each, _ in reaches], hinge)
            return min(reach, 3.1415)
        why = (
            "no joint has a range"
            if hinge.limits is None
            else f"a range of {reach:g} rad is unlikely"
        )
        if hinge.limits is not None and reach <= 0.05:
            lower, upper = hinge.limits
            turns = f"'{hinge.name}' turns from {lower:g} to {upper:g} rad"
            why = f"{turns}, and not to both sides of straight"
        self._guess("servo.range", hinge.place, f"{why}, so 90 deg is used")
        return math.pi / 2


def _reach(hinge: Joint, straight: float) -> float:
    """How far a joint turns to both sides of the angle at which it is straight, in rad."""
    lower, upper = hinge.limits or (-math.inf, math.inf)
    straight += math.tau * round(((lower + upper) / 2 - straight) / math.tau)
    return min(straight - lower, upper - straight)


def _is_given(key: str, given: Mapping[str, Any]) -> bool:
    return any(path.partition(".")[0] == key for path in given)


def _read_mechanism(
    source: Source, arguments: Mapping[str, str], files: Files, problems: Problems
) -> Mechanism:
    root, meshes = read_elements(source), Meshes(files)
    if arguments or "xacro:" in source.text or "${" in source.text or "$(" in source.text:
        root = expand_xacro(root, files, problems, arguments)
    if root.tag == "robot":
        return read_urdf(root, meshes, problems)
    if root.tag == "mujoco":
        return read_mjcf(root, meshes, files)
    if root.tag in ("sdf", "gazebo", "model"):
        raise error_at(root, _SDF)
    raise error_at(root, f"a URDF begins with <robot>, and MJCF with <mujoco>, not <{root.tag}>")


def _as_yaml(value: Any, place: Span) -> YamlNode:
    """Plain Python values as YAML nodes, all located at `place`."""
    at = span_fields(place)
    if isinstance(value, dict):
        pairs = {
            key: Pair(YamlScalar(*at, key), _as_yaml(item, place)) for key, item in value.items()
        }
        return YamlMap(*at, pairs)
    if isinstance(value, list):
        return YamlList(*at, [_as_yaml(item, place) for item in value])
    if isinstance(value, str):
        return YamlScalar(*at, value, is_plain=False)
    return YamlScalar(*at, f"{value:.5g}")
