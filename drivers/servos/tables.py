"""The control table of each family of bus servos. The models are in the catalogue."""

import math
from dataclasses import replace

from ...core.descriptions.servo_catalogue import DYNAMIXEL_BAND
from .control_table import BAD_VOLTAGE, HEAT, OVERLOAD, ControlTable, Register
from .protocol1 import FeetechProtocol, Protocol1
from .protocol2 import Protocol2

_ERRORS = {0x01: BAD_VOLTAGE, 0x04: HEAT, 0x20: OVERLOAD}

# From ROBOTIS's e-Manual, docs/en/dxl/x/. An MX with Protocol 2.0 firmware has the same table.
DYNAMIXEL_X = ControlTable(
    protocol=Protocol2(),
    bauds={1_000_000: 3, 57_600: 1, 4_000_000: 6, 3_000_000: 5, 2_000_000: 4, 115_200: 2, 9600: 0},
    factory_baud=57_600,
    steps=4096,
    step=math.tau / 4096,
    errors=_ERRORS | {0x08: "an encoder failure", 0x10: "an electrical fault"},
    unit_band=DYNAMIXEL_BAND,
    max_gain=16383,
    model=Register("model", 0, 2),
    firmware=Register("firmware", 6, 1),
    id=Register("id", 7, 1),
    baud=Register("baud", 8, 1),
    return_delay=Register("return delay", 9, 1),
    drive_mode=Register("drive mode", 10, 1),
    mode=Register("operating mode", 11, 1),
    position_mode=3,
    homing_offset=Register("homing offset", 20, 4, signed=True),
    max_position=Register("max position limit", 48, 4),
    min_position=Register("min position limit", 52, 4),
    shutdown=Register("shutdown", 63, 1),
    torque=Register("torque enable", 64, 1),
    status_level=Register("status return level", 68, 1),
    hardware_error=Register("hardware error", 70, 1),
    d_gain=Register("position D gain", 80, 2),
    i_gain=Register("position I gain", 82, 2),
    p_gains=(Register("position P gain", 84, 2),),
    watchdog=Register("bus watchdog", 98, 1, signed=True),
    run_settings={
        Register("profile acceleration", 108, 4): 0,
        Register("profile velocity", 112, 4): 0,
    },
    goal=Register("goal position", 116, 4, signed=True),
    load=Register("present load", 126, 2, signed=True),
    position=Register("present position", 132, 4, signed=True),
    voltage=Register("present voltage", 144, 2),
    temperature=Register("present temperature", 146, 1),
)

# From the e-Manual, docs/en/dxl/mx/mx-64.md. The band was measured by Rhoban/bam.
DYNAMIXEL_MX = ControlTable(
    protocol=Protocol1(),
    bauds={1_000_000: 1, 57_600: 34, 500_000: 3, 400_000: 4, 250_000: 7, 200_000: 9}
    | {115_200: 16, 19_200: 103, 9600: 207},
    factory_baud=57_600,
    steps=4096,
    step=math.tau / 4096,
    errors=_ERRORS,
    unit_band=1 / 0.158,
    max_gain=254,
    factory_gain=32,
    model=Register("model", 0, 2),
    firmware=Register("firmware", 2, 1),
    id=Register("id", 3, 1),
    baud=Register("baud", 4, 1),
    return_delay=Register("return delay", 5, 1),
    min_position=Register("CW angle limit", 6, 2),
    max_position=Register("CCW angle limit", 8, 2),
    max_torque=Register("max torque", 14, 2),
    status_level=Register("status return level", 16, 1),
    shutdown=Register("shutdown", 18, 1),
    torque=Register("torque enable", 24, 1),
    d_gain=Register("D gain", 26, 1),
    i_gain=Register("I gain", 27, 1),
    p_gains=(Register("P gain", 28, 1),),
    goal=Register("goal position", 30, 2),
    run_settings={Register("moving speed", 32, 2): 0},
    torque_limit=Register("torque limit", 34, 2),
    position=Register("present position", 36, 2),
    load=Register("present load", 40, 2, sign_bit=10),
    voltage=Register("present voltage", 42, 1),
    temperature=Register("present temperature", 43, 1),
)

# From docs/en/dxl/ax/ax-12a.md. The MX's page gives the P gain that is like each slope.
DYNAMIXEL_AX = replace(
    DYNAMIXEL_MX,
    factory_baud=1_000_000,
    steps=1024,
    step=math.radians(300) / 1023,
    gain_is_slope=True,
    d_gain=None,
    i_gain=None,
    p_gains=(Register("CW compliance slope", 28, 1), Register("CCW compliance slope", 29, 1)),
)

# From docs/en/dxl/x/xl320.md, which gives it the MX's controller.
DYNAMIXEL_XL320 = replace(
    DYNAMIXEL_MX,
    protocol=Protocol2(),
    bauds={1_000_000: 3, 115_200: 2, 57_600: 1, 9600: 0},
    factory_baud=1_000_000,
    steps=DYNAMIXEL_AX.steps,
    step=DYNAMIXEL_AX.step,
    errors={0x01: OVERLOAD, 0x02: HEAT, 0x04: BAD_VOLTAGE},
    mode=Register("control mode", 11, 1),
    position_mode=2,
    max_torque=Register("max torque", 15, 2),
    status_level=Register("status return level", 17, 1),
    d_gain=Register("D gain", 27, 1),
    i_gain=Register("I gain", 28, 1),
    p_gains=(Register("P gain", 29, 1),),
    torque_limit=Register("torque limit", 35, 2),
    position=Register("present position", 37, 2),
    load=Register("present load", 41, 2, sign_bit=10),
    voltage=Register("present voltage", 45, 1),
    temperature=Register("present temperature", 46, 1),
    hardware_error=Register("hardware error", 50, 1),
)

_STS_LOCK = Register("lock", 55, 1)
STS_ACCELERATION = Register("acceleration", 41, 1)
STS_GOAL_SPEED = Register("goal speed", 46, 2)
STS_MAX_ACCELERATION = Register("maximum acceleration", 85, 1)
# From lerobot's motors/feetech/tables.py and a transcript of Feetech's STS memory table, which
# disagree on the rates below 115,200. The band was measured by Rhoban/bam. The return delay does
# nothing on an STS, and its position offset is the usual way to centre it, so both are left alone.
FEETECH_STS = ControlTable(
    protocol=FeetechProtocol(),
    bauds={1_000_000: 0, 500_000: 1, 250_000: 2, 128_000: 3, 115_200: 4},
    factory_baud=1_000_000,
    steps=4096,
    step=math.tau / 4096,
    errors=_ERRORS | {0x02: "an encoder failure", 0x08: "too much current"},
    weakening_errors=0x20,
    unit_band=1 / 0.166,
    max_gain=254,
    factory_gain=32,
    firmware=Register("firmware", 0, 2),
    model=Register("model", 3, 2),
    id=Register("id", 5, 1),
    baud=Register("baud", 6, 1),
    status_level=Register("status return level", 8, 1),
    full_status_level=1,
    min_position=Register("min position limit", 9, 2),
    max_position=Register("max position limit", 11, 2),
    shutdown=Register("unloading condition", 19, 1),
    p_gains=(Register("P gain", 21, 1),),
    d_gain=Register("D gain", 22, 1),
    i_gain=Register("I gain", 23, 1),
    mode=Register("operating mode", 33, 1),
    torque=Register("torque enable", 40, 1),
    # The lock comes first, so that the rest last only until power-off. A new servo's maximum
    # acceleration is 50, which is too little for a gait. 254 is what lerobot writes.
    run_settings={_STS_LOCK: 1, STS_MAX_ACCELERATION: 254, STS_ACCELERATION: 0, STS_GOAL_SPEED: 0},
    goal=Register("goal position", 42, 2, sign_bit=15),
    save_lock=_STS_LOCK,
    position=Register("present position", 56, 2, sign_bit=15),
    load=Register("present load", 60, 2, sign_bit=10),
    voltage=Register("present voltage", 62, 1),
    temperature=Register("present temperature", 63, 1),
    hardware_error=Register("status", 65, 1),
)
