"""The built-in servo families. A plugin adds one by subclassing `ServoFamily` or `BusChain`."""

from . import tables
from .chain import BusChain
from .interface import ServoFamily
from .pwm import PwmServos
from .ros import RosJoints


class DynamixelX(BusChain):
    """The Dynamixel X series, and the MX with Protocol 2.0 firmware."""

    keyword, table = "dynamixel_x", tables.DYNAMIXEL_X


class DynamixelXl320(BusChain):
    """The XL-320, which has a control table of its own."""

    keyword, table = "dynamixel_xl320", tables.DYNAMIXEL_XL320


class DynamixelAx(BusChain):
    """The Dynamixel AX series."""

    keyword, table = "dynamixel_ax", tables.DYNAMIXEL_AX


class DynamixelMx(BusChain):
    """The Dynamixel MX series with Protocol 1.0 firmware."""

    keyword, table = "dynamixel_mx", tables.DYNAMIXEL_MX


class FeetechSts(BusChain):
    """The Feetech STS series."""

    keyword, table = "feetech_sts", tables.FEETECH_STS


FAMILIES: dict[str, type[ServoFamily]] = {
    family.keyword: family
    for family in (
        DynamixelX,
        DynamixelXl320,
        DynamixelAx,
        DynamixelMx,
        FeetechSts,
        PwmServos,
        RosJoints,
    )
}
"""By the name that a rig file gives as its `family`."""
