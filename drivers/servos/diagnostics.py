"""The doctor's checks of a bus of servos. They never turn on a servo's torque, nor drop a load."""

import math
import statistics
import sys
import time
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from ...core.diagnostics import Diagnostic
from .bus import Bus, write_time
from .control_table import VOLTAGE_UNIT, Snapshot
from .models import Model
from .settings import Settings

_TIMED_CYCLES = 25
_MAX_BUS_SHARE = 0.7
"""The share of a tick that the bus may take. It is what the rig's driver allows for reading."""
_LATENCY_TIMERS = Path("/sys/bus/usb-serial/devices")


def examine(
    settings: Settings, period: float, health_reads: int, fix: bool, models: list[Model]
) -> Iterator[Diagnostic]:
    """Find the servos at any baud, check each, and time the bus. With `fix`, repair settings.

    `period` is the tick's, in s, and `health_reads` is how many servos' health a tick reads. The
    models that are found go in `models`. A problem that many servos share is reported once, and
    its fix works while the bus is open.
    """
    bus, rig = settings.bus, settings.rig
    bauds = scan_bauds(bus, rig.baud, rig.ids)
    if not bauds:
        yield Diagnostic(
            "error",
            f"no {rig.family} servo answers on {rig.port} at any baud. Check their power and the "
            "cables. New servos all have id 1 and drown each other out: run `serpenoid setup`",
        )
        return
    for baud in dict.fromkeys(bauds.values()):
        ids = [id for id in bauds if bauds[id] == baud]
        yield Diagnostic("ok", f"found {name_servos(ids)} at {baud} baud")
    if unlisted := [id for id in bauds if id not in rig.ids]:
        yield Diagnostic("warning", f"the rig does not list {name_servos(unlisted)}")
    found: dict[int, Snapshot] = {}
    affected: dict[str, tuple[Diagnostic, list[int]]] = {}
    for joint, id in enumerate(rig.ids):
        damaged = bus.decoder.damaged
        # The two axes of a 2XL430 share one baud, so the fix of one has moved the other too.
        servo = _look_at(bus, id, [bauds.get(id, rig.baud), rig.baud])
        is_garbled = bus.decoder.damaged > damaged + 1
        if (
            servo is None
            and id in bauds
            and not is_garbled
            and bus.answers_only_pings(id, bauds[id])
        ):
            if not fix:
                text = "answers only pings, as its status return level is 0"
                problem = Diagnostic("error", text, fix=partial(settings.restore_replies, joint))
                affected.setdefault(text, (problem, []))[1].append(id)
                continue
            yield Diagnostic("ok", f"fixed {rig.label(joint)}: {settings.restore_replies(joint)}")
            servo = bus.snapshot(id)
        if servo is None:
            cause = "is missing. Check its cable and its id"
            if is_garbled:
                cause = "gives only garbled replies, as when two servos share an id"
            yield Diagnostic("error", f"{rig.label(joint)} {cause}")
            continue
        if fix:
            servo = yield from _repair(settings, joint, servo)
        found[id], bauds[id] = servo, bus.port.baud
        yield _describe(settings, joint, servo)
        for problem in settings.check(joint, servo):
            affected.setdefault(problem.message, (problem, []))[1].append(id)

    def fix_all() -> str:
        return "\n".join(each.message for each in examine(settings, period, health_reads, True, []))

    for problem, ids in affected.values():
        message = f"{_each_of(ids)} {problem.message}"
        yield Diagnostic(problem.severity, message, fix=problem.fix and fix_all)
    models[:] = filter(None, map(settings.model_of, found.values()))
    yield from _compare_firmware(bus, found)
    yield from _compare_run_settings(bus, {id: bauds[id] for id in found})
    yield from _state_limits(bus, models)
    yield from _check_adapter(rig.port)
    if len({bauds[id] for id in found}) == 1 and bus.port.set_baud(bauds[next(iter(found))]):
        yield _time_cycle(bus, found, period, health_reads)


def scan_bauds(bus: Bus, likely: int, wanted: Sequence[int] = ()) -> dict[int, int]:
    """The baud of each servo that answers. It ends once all `wanted` ids have, and at least one."""
    bauds: dict[int, int] = {}
    for baud in dict.fromkeys([likely, *bus.table.bauds]):
        if not bus.port.set_baud(baud):
            continue
        answered = bus.discover() or (bus.discover() if baud == likely else [])
        if answered:
            # One reply to a ping may well be lost.
            silent = [id for id in wanted if id not in answered and id not in bauds]
            answered += [id for id in silent if bus.read(id, bus.table.model, 2)]
        bauds |= dict.fromkeys(sorted(answered), baud)
        if bauds and all(id in bauds for id in wanted):
            break
    return bauds


def name_servos(ids: list[int]) -> str:
    """Name some ids in brief, such as 'servos 1 to 3, 5'."""
    runs = [[id for _, id in run] for _, run in groupby(enumerate(ids), lambda p: p[1] - p[0])]
    parts = (f"{run[0]} to {run[-1]}" if len(run) > 2 else str(run)[1:-1] for run in runs)
    return f"servo{'s' * (len(ids) > 1)} {', '.join(parts)}"


def _each_of(ids: list[int]) -> str:
    return f"{'each of ' * (len(ids) > 1)}{name_servos(ids)}"


def _look_at(bus: Bus, id: int, bauds: Sequence[int]) -> Snapshot | None:
    """Read a servo at the first of these rates at which it answers, and leave the port there."""
    for baud in dict.fromkeys(bauds):
        if bus.port.set_baud(baud) and (servo := bus.snapshot(id)):
            return servo
    return None


def _repair(
    settings: Settings, joint: int, servo: Snapshot
) -> Generator[Diagnostic, None, Snapshot]:
    """Apply every fix that one servo needs. Returns its control table afterwards."""
    bus, label = settings.bus, settings.rig.label(joint)
    fixes = [problem.fix for problem in settings.check(joint, servo) if problem.fix]
    if not fixes:
        return servo
    if bus.table.is_driven(servo):
        text = f"{label} is left alone, as its torque is on. Run `serpenoid release` first"
        yield Diagnostic("warning", text)
        return servo
    yield Diagnostic("ok", f"fixed {label}: {', '.join(fix() for fix in fixes)}")
    return bus.snapshot(settings.rig.ids[joint]) or servo


def _describe(settings: Settings, joint: int, servo: Snapshot) -> Diagnostic:
    """One servo's model, angle, voltage and temperature. It is an error if they break a limit."""
    table, rig, model = settings.bus.table, settings.rig, settings.model_of(servo)
    if model is None:
        return Diagnostic("warning", f"{rig.label(joint)} is of an unknown model")
    angle, limits = math.degrees(table.to_angle(servo.value(table.position))), rig.limits
    voltage = round(servo.value(table.voltage) * VOLTAGE_UNIT, 1)
    temperature = servo.value(table.temperature)
    low, high = limits.min_voltage or model.voltages[0], limits.max_voltage or model.voltages[1]
    hottest = min(limits.temperature, model.max_temperature)
    problems = [f"hotter than {hottest:g} degC"] * (temperature > hottest)
    problems += [f"outside {low:g} to {high:g} V"] * (not low <= voltage <= high)
    text = (
        f"{rig.label(joint) + ':':<20} {model.name}, reads {angle:6.1f} deg, {voltage:.1f} V, "
        f"{temperature} degC, torque {'on' if table.is_driven(servo) else 'off'}"
    )
    if problems:
        return Diagnostic("error", f"{text}: {' and '.join(problems)}")
    return Diagnostic("ok", text)


def _compare_firmware(bus: Bus, found: dict[int, Snapshot]) -> Iterator[Diagnostic]:
    """Warn if servos of one model run different firmware."""
    register, by_model = bus.table.firmware, dict[int, dict[str, list[int]]]()
    for id, servo in found.items():
        version = ".".join(map(str, servo.data[register.address : register.end]))
        by_model.setdefault(servo.value(bus.table.model), {}).setdefault(version, []).append(id)
    for versions in by_model.values():
        if len(versions) > 1:
            listed = "; ".join(f"{each} on {name_servos(ids)}" for each, ids in versions.items())
            yield Diagnostic(
                "warning", f"the firmware is mixed: {listed}. Update it to one version"
            )


def _compare_run_settings(bus: Bus, bauds: dict[int, int]) -> Iterator[Diagnostic]:
    """Say which limits on speed and acceleration a run will change. `bauds` is by id."""
    for register, wanted in bus.table.run_settings.items():
        by_value: dict[int, list[int]] = {}
        for id, baud in bauds.items() if register != bus.table.save_lock else ():
            if bus.port.set_baud(baud) and (reply := bus.read(id, register)):
                by_value.setdefault(register.unpack(reply.data, register.address), []).append(id)
        by_value.pop(wanted, None)
        for value, ids in by_value.items():
            text = f"{_each_of(ids)} has {value} as its {register.name}"
            yield Diagnostic("ok", f"{text}. A run sets {wanted}, which lasts until power-off")


def _state_limits(bus: Bus, models: list[Model]) -> Iterator[Diagnostic]:
    """Say what these servos cannot do."""
    if bus.table.watchdog is None:
        text = "these servos have no watchdog: if the program is killed, their torque stays on"
        yield Diagnostic("ok", text)
    if names := sorted({model.name for model in models if not model.measures_current}):
        text = f"the load of the {' and '.join(names)} is its drive's duty, not a measured torque"
        yield Diagnostic("ok", text)


def _check_adapter(port: str) -> Iterator[Diagnostic]:
    """Warn if Linux reports a slow latency timer for the USB adapter. No other system tells."""
    timer = _LATENCY_TIMERS / Path(port).resolve().name / "latency_timer"
    if sys.platform != "linux":
        text = (
            "an FTDI adapter's latency timer is set only on Linux. If the bus is slow, make it 1 ms"
        )
        yield Diagnostic("ok", text)
    elif timer.is_file() and (milliseconds := int(timer.read_text())) > 1:
        yield Diagnostic(
            "warning",
            f"the adapter's latency timer holds each reply back for up to {milliseconds} ms. "
            f"Lower it with: echo 1 | sudo tee {timer}",
        )


def _time_cycle(
    bus: Bus, found: dict[int, Snapshot], period: float, health_reads: int
) -> Diagnostic:
    """Time a tick's reads. The time of its goals is worked out, so that nothing is written."""
    ids, times, replies = list(found), [], 0
    writing = write_time(bus.table, len(ids), bus.port.baud)
    for _ in range(_TIMED_CYCLES):
        began = time.perf_counter()
        replies += len(bus.sync_read(bus.table.motion, ids))
        for _ in range(health_reads):
            bus.read(ids[0], bus.table.health, 1)
        times.append(time.perf_counter() - began + writing)
    cycle, lost = statistics.median(times), 1 - replies / (_TIMED_CYCLES * len(ids))
    rate = _MAX_BUS_SHARE / cycle
    text = f"one cycle of the bus takes {cycle * 1000:.1f} ms, so it can hold {int(rate)} Hz"
    problems = [f"too slow for {1 / period:g} Hz"] * (rate < 1 / period)
    problems += [f"{lost:.1%} of the replies were lost, so check the cables"] * (lost > 0)
    if problems:
        return Diagnostic("warning", f"{text}: {'; '.join(problems)}")
    return Diagnostic("ok", text)
