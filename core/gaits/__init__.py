"""Gait equations: pure functions from wave parameters to joint angles."""

from .mobility import Mobility
from .parameters import HelixParameters, SerpentineParameters, SidewindingParameters, Striding
from .state import GaitState
from .waves import Wave, helix, joint_offsets, lateral_joints, sidewinding

__all__ = [
    "GaitState",
    "HelixParameters",
    "Mobility",
    "SerpentineParameters",
    "SidewindingParameters",
    "Striding",
    "Wave",
    "helix",
    "joint_offsets",
    "lateral_joints",
    "sidewinding",
]
