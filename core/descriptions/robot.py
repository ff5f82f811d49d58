"""A snake robot: a chain of links and position servos."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import fmean, mode
from typing import Annotated, Any, Self

import numpy as np
from annotated_types import Ge, Le
from pydantic import Field, model_validator

from ..arrays import Array
from .base import Description, FieldError
from .calibration import Calibration
from .chain import Chain, axes_of, layout_name
from .parts import Layout, Link, Sensors, Skin
from .servo import Servo
from .servo_catalogue import servo_models

MAX_JOINTS = 200
_DERIVED: Any = None


class Robot(Description):
    """A snake robot. Links and joints are counted from the head."""

    name: str = "robot"
    """Shown in summaries and records."""
    description: str = ""
    """One line about the robot."""
    joints: Annotated[int, Ge(2), Le(MAX_JOINTS)] = _DERIVED
    """How many servos it has. Needed unless `layout` or `links` is a list."""
    layout: Layout = "alternating"
    """Alternating: odd joints pitch and even joints yaw. Two_axis: the same, with each pair in one
    place. Planar: every joint yaws. Or a list with each joint's axis."""
    link: Link = _DERIVED
    """The size and mass of each link. With `links`, it is their mean."""
    links: tuple[Link, ...] | None = None
    """In place of `link`: one entry for each link, from the head."""
    servo: Servo
    """Each joint's servo: the name of a model, or a mapping."""
    sensors: Sensors = Field(default_factory=Sensors)
    """What it measures in the simulator."""
    skin: Skin | None = None
    """Friction that differs along and across the body, as on passive wheels. It then undulates."""
    signs: tuple[int, ...] | None = None
    """1 or -1 for each joint: -1 where the hardware turns against the right-hand rule."""
    joint_names: tuple[str, ...] | None = None
    """What ROS and the columns of a log call each joint. By default, joint1 and so on."""
    gaits: Calibration = Field(default_factory=Calibration)
    """Written by `serpenoid calibrate`. What it leaves out is derived from the body."""

    @model_validator(mode="after")
    def _fill_in(self) -> Self:
        """Count the joints and average the links, where they are given as lists."""
        if self.joints is None:
            vars(self)["joints"] = self._count_joints()
        if isinstance(self.layout, tuple) and len(self.layout) != self.joints:
            message = f"{len(self.layout)} axes are given for {self.joints} joints"
            raise FieldError("layout", message)
        if self.layout == "two_axis" and self.joints % 2:
            message = f"two-axis joints are pairs of servos, so {self.joints} joints cannot be"
            raise FieldError("joints", message)
        if self.links is not None:
            self._check_links(self.links)
            mean = mean_link(self.links)
            if self.link not in (None, mean):
                raise FieldError("links", "give either 'link' or 'links', not both")
            vars(self)["link"] = mean
        elif self.link is None:
            raise FieldError("link", "a robot needs 'link', a mapping, or else 'links'")
        elif not self.link.length:
            raise FieldError("link", "length must be above 0 m")
        return self

    def _count_joints(self) -> int:
        if isinstance(self.layout, tuple):
            key, joints = "layout", len(self.layout)
        elif self.links is not None:
            key, joints = "links", (len(self.links) - 1) * (2 if self.layout == "two_axis" else 1)
        else:
            raise FieldError("joints", "a robot needs 'joints', a whole number")
        if not 2 <= joints <= MAX_JOINTS:
            raise FieldError(key, f"a robot has 2 to {MAX_JOINTS} joints, not {max(joints, 0)}")
        return joints

    def _check_links(self, links: Sequence[Link]) -> None:
        is_paired = self.layout == "two_axis"
        needed = self.joints // (2 if is_paired else 1) + 1
        if len(links) != needed:
            joints = f"{needed - 1} two-axis joints" if is_paired else f"{self.joints} joints"
            raise FieldError("links", f"{joints} have {needed} links, not {len(links)}")
        axes = axes_of(self.layout, self.joints)
        for n, link in enumerate(links):
            is_between = 0 < n < needed - 1 and axes[n - 1] != axes[n] and links[n - 1].length
            if not link.length and (is_paired or not is_between):
                raise FieldError(
                    "links",
                    f"link {n + 1} has no length, which is only for the link between the pitch "
                    "and the yaw of a two-axis joint" + (". 'two_axis' adds those" * is_paired),
                )

    @model_validator(mode="after")
    def _check_signs(self) -> Self:
        if self.signs is not None and len(self.signs) != self.joints:
            raise FieldError("signs", f"{len(self.signs)} signs are given for {self.joints} joints")
        if any(sign not in (1, -1) for sign in self.signs or ()):
            raise FieldError("signs", "each sign must be 1 or -1")
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        names = self.joint_names
        if names is not None and not len(names) == len({*names}) == self.joints:
            raise FieldError("joint_names", f"{self.joints} different names are needed")
        return self

    @cached_property
    def chain(self) -> Chain:
        """The body's geometry, joint by joint."""
        if self.layout != "two_axis":
            links = self.links or [self.link] * (self.joints + 1)
        else:
            head, *rest = self.links or [self.link] * (self.joints // 2 + 1)
            cross = {"length": 0.0, "mass": 0.0}
            links = [head, *(each for one in rest for each in (one.model_copy(update=cross), one))]
        return Chain(axes_of(self.layout, self.joints), links)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy, whose chain is worked out afresh."""
        copy = super().model_copy(update=update, deep=deep)
        for derived in ("chain", "why_flat", "length"):
            vars(copy).pop(derived, None)
        return copy

    @property
    def joint_signs(self) -> Array:
        """`signs`, with its default filled in: what turns our angles into the hardware's."""
        return np.array(self.signs or [1] * self.joints, float)

    @property
    def layout_name(self) -> str:
        """The layout in a word. A list of axes that has no name is "irregular"."""
        return layout_name(self.layout)

    @cached_property
    def why_flat(self) -> str | None:
        """Why it can only undulate along the floor, or None if it can sidewind, roll and climb."""
        if self.layout_name == "planar":
            return "is planar"
        if self.skin is not None:
            return "runs on wheels, as its 'skin' says"
        return self.chain.why_no_wave("pitch") or self.chain.why_no_wave("yaw")

    @property
    def can_sidewind(self) -> bool:
        """Whether it can lift and roll its body, and so sidewind and climb."""
        return self.why_flat is None

    @property
    def undulates(self) -> bool:
        """The opposite of `can_sidewind`."""
        return not self.can_sidewind

    def missing_joint(self, number: float) -> str | None:
        """The error message if a joint's number, counted from 1, is beyond the last, or None."""
        message = f"{self.name} has {self.joints} joints, not {number:g}"
        return message if number > self.joints else None

    @cached_property
    def length(self) -> float:
        """The length from head to tail when straight, in m."""
        return self.chain.length

    @property
    def has_feedback(self) -> bool:
        """Whether the servos report their angles and loads."""
        if self.sensors.feedback is not None:
            return self.sensors.feedback
        return self.servo.model is None or servo_models()[self.servo.model].feedback

    @property
    def mass(self) -> float:
        """The mass of the whole body, in kg."""
        return self.chain.mass


def mean_link(links: Sequence[Link]) -> Link:
    """The mean of the links that have a length. They share the mass of those that have none."""
    solid = [link for link in links if link.length]
    return Link(
        length=fmean(link.length for link in solid),
        radius=fmean(link.radius for link in solid),
        mass=sum(link.mass for link in links) / len(solid),
        shape=mode(link.shape for link in solid),
    )
