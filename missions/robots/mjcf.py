"""Reads MJCF as a mechanism, through MuJoCo's own parser.

MuJoCo is given a copy with only the bodies, joints, shapes and actuators, and with its includes
and meshes filled in. So it opens no file and loads no plugin, and every size is bounded.
"""

import re
from dataclasses import replace
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from ...core.arrays import Array
from ...core.diagnostics import Span
from ..parsing.files import Files
from ..parsing.problems import error_at
from ..parsing.xml_elements import Element, read_elements
from .mechanism import (
    MAX_PARTS,
    Joint,
    Mechanism,
    Part,
    box_points,
    cylinder_points,
    moved,
    no_snake,
    sphere_points,
    transform,
)
from .meshes import Meshes
from .packages import find_file

_ACTUATORS = {"general", "motor", "position", "velocity", "intvelocity"}
_IN_BODY = {"body", "frame", "replicate", "inertial", "joint", "freejoint", "geom"}
_CHILDREN_SHOWN = {
    "mujoco": {"compiler", "default", "asset", "worldbody", "actuator"},
    "default": {"default", "mesh", "joint", "geom", *_ACTUATORS},
    "asset": {"mesh"},
    "actuator": _ACTUATORS,
    "worldbody": _IN_BODY,
    "body": _IN_BODY,
    "frame": _IN_BODY,
    "replicate": _IN_BODY,
}
"""For each element, the children that MuJoCo is shown."""
_DROPPED = re.compile(r"file|content_type|material|hfield|user|builtin|params|.*:.*")
_SETTINGS = re.compile(r"angle|eulerseq|coordinate|autolimits|settotalmass|.*inertia.*|boundmass")
"""The compiler's attributes that bear on a body. Old files have others that MuJoCo now refuses."""
_UNREADABLE = ("attach", "composite", "flexcomp")
_NO_MESH = "0 0 0 1e-3 0 0 0 1e-3 0 0 0 1e-3"


def read_mjcf(root: Element, meshes: Meshes, files: Files) -> Mechanism:
    """The mechanism of the body with the most joints in a `<mujoco>`. Raises MissionError."""
    import mujoco  # `check` must not wait for it unless it is needed.

    mechanism = Mechanism(root.attributes.get("model", ""), root, [])
    copy = _SafeCopy(root, meshes, files)
    try:
        model = mujoco.MjModel.from_xml_string("\n".join(copy.lines))
    except ValueError as error:
        line = re.search(r"\bline (\d+)", str(error))
        place = copy.places[min(int(line[1]), len(copy.places)) - 1] if line else root
        message = re.sub(r"^(XML )?Error: ", "", str(error)).splitlines()[0]
        raise error_at(place, f"MuJoCo cannot read this: {message}") from None
    data = mujoco.MjData(model)
    # A joint's angle in the drawn pose is its `ref`, so limits are counted from that.
    mujoco.mj_kinematics(model, data)
    roots = model.body_rootid[model.jnt_bodyid[model.jnt_type != mujoco.mjtJoint.mjJNT_FREE]]
    if not len(roots):
        raise no_snake(root, "it has no hinges")
    parts = {0: Part(["world"], root)}
    mechanism.parts.append(parts[0])
    for body in np.flatnonzero(model.body_rootid == np.bincount(roots).argmax()).tolist():
        name = model.body(body).name or f"body {body}"
        part, place = parts[int(model.body_parentid[body])], copy.named.get(("body", name), root)
        for joint in np.flatnonzero(model.jnt_bodyid == body).tolist():
            if model.jnt_type[joint] != mujoco.mjtJoint.mjJNT_FREE:
                mechanism.parts.append(child := Part([], place))
                _connect(model, data, joint, part, child, copy.named, place)
                part = child
        parts[body], part.place = part, place if len(part.names) < 2 else part.place
        part.names.append(name)
        part.mass += float(model.body_mass[body])
        for geom in np.flatnonzero(model.geom_bodyid == body).tolist():
            mesh = (
                model.mesh(model.geom_dataid[geom]).name if model.geom_dataid[geom] >= 0 else None
            )
            if mesh is not None and mesh in copy.unread:
                part.unread_meshes.append(copy.unread[mesh])
            elif (points := _outline(model, geom)) is not None:
                pose = transform(data.geom_xmat[geom].reshape(3, 3), data.geom_xpos[geom])
                collides = model.geom_contype[geom] or model.geom_conaffinity[geom]
                (part.collisions if collides else part.visuals).append(moved(pose, points))
    return mechanism


def _connect(
    model: Any,
    data: Any,
    index: int,
    parent: Part,
    child: Part,
    named: dict[tuple[str, str], Span],
    body: Span,
) -> None:
    from mujoco import mjtBias, mjtJoint, mjtTrn

    name = model.joint(index).name or f"joint {index + 1}"
    place, kind = named.get(("joint", name), body), model.jnt_type[index]
    if kind == mjtJoint.mjJNT_BALL:
        raise no_snake(place, f"'{name}' is a ball joint. Write it as a pitch and a yaw hinge")
    joint = Joint(name, place, parent, child, data.xanchor[index].copy(), data.xaxis[index].copy())
    joint.slides = kind == mjtJoint.mjJNT_SLIDE
    if model.jnt_limited[index]:
        lower, upper = (model.jnt_range[index] - model.qpos0[model.jnt_qposadr[index]]).tolist()
        joint.limits = lower, upper
    torques = [model.jnt_actfrcrange[index, 1]] if model.jnt_actfrclimited[index] else []
    drives = (model.actuator_trntype == mjtTrn.mjTRN_JOINT) & (model.actuator_trnid[:, 0] == index)
    for each in np.flatnonzero(drives)[:1]:
        gear, gain = abs(model.actuator_gear[each, 0]), model.actuator_gainprm[each, 0]
        if model.actuator_forcelimited[each]:
            torques.append(gear * model.actuator_forcerange[each, 1])
        if model.actuator_biastype[each] == mjtBias.mjBIAS_AFFINE:
            joint.stiffness = max(float(-(gear**2) * model.actuator_biasprm[each, 1]), 0) or None
        elif model.actuator_ctrllimited[each]:
            torques.append(gear * gain * model.actuator_ctrlrange[each, 1])
    joint.torque = max(float(min(torques, default=0)), 0) or None
    joint.is_continuous = joint.limits is None and not drives.any()


def _outline(model: Any, geom: int) -> Array | None:
    """A shape's outline in its own frame. A capsule's caps only round off the joints."""
    from mujoco import mjtGeom

    size = model.geom_size[geom]
    match mjtGeom(model.geom_type[geom]):
        case mjtGeom.mjGEOM_BOX:
            return box_points(size)
        case mjtGeom.mjGEOM_CYLINDER | mjtGeom.mjGEOM_CAPSULE:
            return cylinder_points(size[0], size[1])
        case mjtGeom.mjGEOM_SPHERE:
            return sphere_points(size[0])
        case mjtGeom.mjGEOM_ELLIPSOID:
            return sphere_points(size)
        case mjtGeom.mjGEOM_MESH:
            mesh = model.geom_dataid[geom]
            first = model.mesh_vertadr[mesh]
            return model.mesh_vert[first : first + model.mesh_vertnum[mesh]].astype(np.float64)
    return None


class _SafeCopy:
    """The text that MuJoCo is given, with one tag on each line."""

    def __init__(self, root: Element, meshes: Meshes, files: Files) -> None:
        self.lines: list[str] = []
        self.places: list[Span] = []
        """Where each line comes from."""
        self.named: dict[tuple[str, str], Span] = {}
        """The place of each element, by its tag and name."""
        self.unread: dict[str, tuple[Span, str]] = {}
        """Where each mesh that could not be read is named, and why. MuJoCo is given a speck."""
        self._meshes, self._files = meshes, files
        self._main, self._included = root.source.name, set[str]()
        self._count = 0.0
        self._include_all(root)
        settings = {k: v for each in root.all("compiler") for k, v in each.attributes.items()}
        self._folder = settings.get("meshdir", settings.get("assetdir", "."))
        self._write(root, 1.0)

    def _include_all(self, root: Element) -> None:
        for element in root.walk():
            while any(child.tag == "include" for child in element.children):
                element.children = [new for old in element.children for new in self._contents(old)]

    def _contents(self, element: Element) -> list[Element]:
        if element.tag != "include":
            return [element]
        name = element.attributes.get("file", "")
        path = find_file(name, self._main, self._files)
        path = path or find_file(name, element.source.name, self._files)
        if path is None:
            raise error_at(element, f"there is no file '{name}' beside this one")
        if path in self._included or len(self._included) >= 100:
            raise error_at(element, "MJCF may include a file only once, and at most 100 here")
        self._included.add(path)
        return read_elements(self._files.source(path, element)).children

    def _write(self, element: Element, copies: float) -> None:
        if element.tag == "replicate":
            copies *= max(element.number("", "count", 1.0), 1.0)
        self._count += copies
        if self._count > MAX_PARTS:
            raise error_at(element, f"the model passes the limit of {MAX_PARTS:,} elements")
        attributes = {
            key: value
            for key, value in element.attributes.items()
            if (
                _SETTINGS.fullmatch(key)
                if element.tag == "compiler"
                else not _DROPPED.fullmatch(key)
            )
        }
        if element.tag == "mesh" and "file" in element.attributes:
            attributes |= self._mesh(element)
        elif element.tag == "mujoco":
            # A body whose mesh is missing, or that is only a frame, may have no mass.
            bounds = {"boundmass": "1e-6", "boundinertia": "1e-10", "balanceinertia": "true"}
            element.children.append(
                replace(element, tag="compiler", attributes=bounds, children=[])
            )
        self.named[element.tag, element.name] = element
        written = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
        self._add(f"<{element.tag}{written}>", element)
        for child in element.children:
            if child.tag in _UNREADABLE and element.tag in ("body", "frame", "replicate"):
                message = f"<{child.tag}> is not read. Save the model from MuJoCo, which expands it"
                raise error_at(child, message)
            is_scenery = element.tag == "worldbody" and child.tag == "geom"
            is_other_drive = element.tag == "actuator" and "joint" not in child.attributes
            if child.tag in _CHILDREN_SHOWN.get(element.tag, ()) and not (
                is_scenery or is_other_drive
            ):
                self._write(child, copies)
        self._add(f"</{element.tag}>", element)

    def _add(self, line: str, place: Span) -> None:
        self.lines.append(line)
        self.places.append(place)

    def _mesh(self, element: Element) -> dict[str, str]:
        """The attributes that give a mesh by its outline."""
        file = element.attributes["file"]
        name = element.name or re.sub(r".*[/\\]|\.[^.]*$", "", file)
        is_relative = not re.match(r"/|\w+:", file)
        points = self._meshes.outline(f"{self._folder}/{file}" if is_relative else file, self._main)
        if not isinstance(points, str) and np.linalg.matrix_rank(points - points[0], 1e-7) == 3:
            return {
                "name": name,
                "vertex": " ".join(map(repr, points.ravel().tolist())),
                "inertia": "convex",
            }
        self.unread[name] = element, points if isinstance(points, str) else f"'{name}' is flat"
        return {"name": name, "vertex": _NO_MESH, "scale": "1 1 1", "inertia": "convex"}
