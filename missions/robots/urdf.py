"""Reads a URDF's links and joints as a mechanism."""

import numpy as np

from ...core.arrays import Array
from ...core.spelling import suggest
from ..parsing.problems import Problems, error_at
from ..parsing.xml_elements import Element
from .mechanism import (
    MAX_PARTS,
    Joint,
    Mechanism,
    Part,
    box_points,
    cylinder_points,
    moved,
    no_snake,
    rotation_about,
    sphere_points,
    transform,
)
from .meshes import Meshes

_MOVING = ("revolute", "continuous", "prismatic")
# A floating or planar joint only says how the whole robot is free to move.
_RIGID = ("fixed", "floating", "planar")


def read_urdf(robot: Element, meshes: Meshes, problems: Problems) -> Mechanism:
    """The mechanism of a `<robot>`. Raises MissionError."""
    links: dict[str, Element] = {}
    for link in robot.all("link"):
        if links.setdefault(link.name, link) is not link:
            raise error_at(link, f"there is already a link '{link.name}'")
    for tag in ("link", "link/collision", "link/visual"):
        if sum(1 for _ in robot.all(tag)) > MAX_PARTS:
            name = tag.rpartition("/")[2]
            raise error_at(robot, f"the robot passes the limit of {MAX_PARTS:,} <{name}> elements")
    root, below = _tree(robot, links)
    mechanism = Mechanism(robot.name, robot, [Part([], links[root])])
    pending = [(root, mechanism.parts[0], np.eye(4))]
    while pending:
        name, part, pose = pending.pop()
        _add_link(links[name], pose, part, mechanism, meshes)
        for joint, child in reversed(below.pop(name)):
            at, owner = pose @ _origin(joint), part
            if _type_of(joint) in _MOVING:
                mechanism.parts.append(owner := Part([], links[child]))
                _connect(joint, at, part, owner)
            pending.append((child, owner, at))
    for joint, _ in (each for unreached in below.values() for each in unreached):
        raise no_snake(joint, f"the joint '{joint.name}' is part of a loop")
    _check_inertias(links, mechanism, problems)
    return mechanism


def _tree(
    robot: Element, links: dict[str, Element]
) -> tuple[str, dict[str, list[tuple[Element, str]]]]:
    """The root link's name, and the joints and links that hang from each link."""
    below: dict[str, list[tuple[Element, str]]] = {name: [] for name in links}
    children = set()
    for joint in robot.all("joint"):
        parent, child = _linked(joint, "parent", links), _linked(joint, "child", links)
        if child in children:
            raise no_snake(joint, f"the link '{child}' has two parents, which closes a loop")
        children.add(child)
        below.setdefault(parent, []).append((joint, child))
    roots = [name for name in links if name not in children and below[name]]
    if len(roots) > 1:
        raise no_snake(links[roots[1]], f"no joint connects '{roots[1]}' to '{roots[0]}'")
    if not roots:
        raise no_snake(robot, "its joints close a loop" if children else "it has no joints")
    return roots[0], below


def _linked(joint: Element, role: str, links: dict[str, Element]) -> str:
    """The name of a joint's "parent" or "child" link."""
    element = joint.first(role)
    if element is None or (name := element.attributes.get("link")) is None:
        raise error_at(joint, f"the joint '{joint.name}' needs <{role} link=\"…\"/>")
    if name == "world" and role == "parent":  # Gazebo needs no such link to be declared.
        links.setdefault(name, Element(joint.source, joint.line, attributes={"name": name}))
    if name not in links:
        raise error_at(element, f"there is no link '{name}'.{suggest(name, links)}")
    return name


def _type_of(joint: Element) -> str:
    kind = joint.attributes.get("type", "")
    if kind not in _MOVING + _RIGID:
        hint = suggest(kind, _MOVING + _RIGID, "types")
        raise error_at(joint, f"the joint '{joint.name}' has the unknown type '{kind}'.{hint}")
    return kind


def _connect(joint: Element, pose: Array, parent: Part, child: Part) -> None:
    kind = _type_of(joint)
    lower, upper, torque, speed = (
        joint.number("limit", key, 0.0) for key in ("lower", "upper", "effort", "velocity")
    )
    # Exporters write 0 for a limit that was never filled in.
    Joint(
        joint.name,
        joint,
        parent,
        child,
        position=pose[:3, 3],
        axis=pose[:3, :3] @ (joint.numbers("axis", "xyz", 3) or [1.0, 0.0, 0.0]),
        slides=kind == "prismatic",
        is_continuous=kind == "continuous",
        mimics=joint.first("mimic") is not None,
        limits=None if lower == upper else (min(lower, upper), max(lower, upper)),
        torque=torque if torque > 0 else None,
        speed=speed if speed > 0 else None,
    )


def _origin(element: Element) -> Array:
    """An `<origin>` as a transform. `rpy` turns about the fixed x, y and z axes, in that order."""
    x, y, z = map(rotation_about, np.eye(3), element.numbers("origin", "rpy", 3) or [0, 0, 0])
    return transform(z @ y @ x, element.numbers("origin", "xyz", 3) or [0, 0, 0])


def _add_link(link: Element, pose: Array, part: Part, mechanism: Mechanism, meshes: Meshes) -> None:
    mass = link.number("inertial/mass", "value", 0.0)
    if mass < 0:
        raise error_at(link, "this link's mass is negative")
    part.names.append(link.name)
    part.mass += mass

    def outlines(role: str) -> list[Array]:
        found = []
        for holder in link.all(role):
            for shape in (
                each for geometry in holder.all("geometry") for each in geometry.children
            ):
                points = _outline(shape, meshes, mechanism.place.source.name)
                if isinstance(points, str):
                    part.unread_meshes.append((shape, points))
                elif points is not None and points.any():
                    found.append(moved(pose @ _origin(holder), points))
        return found

    part.collisions += (collisions := outlines("collision"))
    part.visuals += [] if collisions else outlines("visual")


def _outline(shape: Element, meshes: Meshes, beside: str) -> Array | str | None:
    """A shape's outline in its own frame, why its mesh cannot be read, or None if it is unknown."""
    match shape.tag:
        case "box":
            return box_points(np.array(shape.numbers("", "size", 3) or [0, 0, 0]) / 2)
        case "cylinder" | "capsule":
            return cylinder_points(shape.number("", "radius", 0), shape.number("", "length", 0) / 2)
        case "sphere":
            return sphere_points(shape.number("", "radius", 0.0))
        case "mesh":
            points = meshes.outline(shape.attributes.get("filename", ""), beside)
            count = 1 if len(shape.attributes.get("scale", "").split()) == 1 else 3
            scale = shape.numbers("", "scale", count) or 1.0
            return points if isinstance(points, str) else points * scale
    return None


def _check_inertias(links: dict[str, Element], mechanism: Mechanism, problems: Problems) -> None:
    """Warn of any link with more inertia than its mass would have half the robot away."""
    places = [joint.position for part in mechanism.parts for joint in part.joints]
    reach = float(np.linalg.norm(np.ptp(places, axis=0))) / 2 if places else np.inf
    wrong = [
        inertia
        for link in links.values()
        for inertia in link.all("inertial/inertia")
        if max(inertia.number("", axes, 0.0) for axes in ("ixx", "iyy", "izz"))
        > link.number("inertial/mass", "value", 0.0) * reach**2
    ]
    if wrong:
        problems.warn(
            wrong[0],
            f"the inertia of {len(wrong)} of the links is impossibly large. It does no harm here: "
            "inertia is worked out from each link's size and mass",
        )
