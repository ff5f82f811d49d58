"""`serpenoid setup`: guides a builder from new servos to a rig file."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..exits import INTERRUPTED, refuse
from ..rigs import reporting_faults
from . import ROBOTS

if TYPE_CHECKING:
    from ...drivers.rig.guided_setup import Draft

GROUP = ROBOTS
_NUMBER = re.compile(r"[dD]?([-+]?[0-9]*[.,]?[0-9]+) *(?:deg\w*|°)?")


class Terminal:
    """The dialogue, on standard input and output."""

    def say(self, text: str) -> None:
        print(text, flush=True)

    def wait(self, instruction: str) -> None:
        typer.prompt(f"{instruction}, then press Enter", "", show_default=False)

    def confirm(self, question: str) -> bool:
        return typer.confirm(question, default=None)

    def number(self, question: str, default: float) -> float:
        """It may be written as a pin, as in D4, or with degrees or a decimal comma."""
        while not (found := _NUMBER.fullmatch(typer.prompt(question, f"{default:g}").strip())):
            self.say("give a number")
        return float(found[1].replace(",", "."))


def command(
    robot: Annotated[
        str, typer.Option("--robot", metavar="ROBOT", help="A bundled robot, or a robot file.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The rig file.")] = Path("rig.yaml"),
    port: Annotated[
        str | None, typer.Option(metavar="DEVICE", help="The serial port, if you know it.")
    ] = None,
    family: Annotated[
        str | None, typer.Option(metavar="NAME", help="The servos' family, if not the robot's.")
    ] = None,
) -> None:
    """Find a robot's servos, give them ids, take their offsets and signs, and write a rig file.

    It asks before it writes to a servo. If it is interrupted, run it again to carry on.

    Example: serpenoid setup --robot sts12
    """
    from ...core.descriptions.servo_catalogue import servo_models
    from ...core.safe_writing import back_up, write_file
    from ...core.spelling import find_name, suggest
    from ...drivers.rig.guided_setup import Declined, Draft, GuidedSetup
    from ...drivers.servos.families import FAMILIES
    from ...missions.rigs.writer import rig_text, with_robot
    from ...missions.robots.loader import load_robot

    body, user = load_robot(robot), Terminal()
    if out.exists() and not out.is_file():
        refuse(f"--out must be an ordinary file, and {out} is not")
    if family is not None and not find_name(family, FAMILIES):
        refuse(f"there is no family '{family}'.{suggest(family, FAMILIES, 'families')}")
    known = servo_models()[body.servo.model].families if body.servo.model else {}
    if family is not None:
        family = find_name(family, FAMILIES)
    elif len(known) == 1:
        [family] = known
    progress = out.with_name(f"{out.name}.progress")
    draft = _resumed(progress, body.joints, family) or Draft(
        joints=body.joints, family=family, model=body.servo.model if family in known else None
    )
    draft.port = port or draft.port

    def save() -> None:
        write_file(progress, draft.model_dump_json(indent=1))

    try:
        with reporting_faults():
            rig = GuidedSetup(body, draft, user, save).run()
    except BaseException as error:
        if progress.exists():
            print(f"\nRun the same command to carry on from {progress}", file=sys.stderr)
        if isinstance(error, Declined | typer.Abort):
            raise typer.Exit(INTERRUPTED) from None
        raise
    if out.exists():
        print(f"the old {out} is kept as {back_up(out)}. Copy any cameras from it")
    write_file(out, rig_text(with_robot(rig, robot, out)))
    progress.unlink(missing_ok=True)
    if body.sensors.imu:
        how = "The doctor checks the axes under `imu`" if rig.imu else "Add `imu`, with its port"
        print(f"{body.name} has an IMU. {how}")
    print(f"wrote {out}. Next: serpenoid doctor --rig {out}")


def _resumed(progress: Path, joints: int, family: str | None) -> "Draft | None":
    """The draft that an interrupted set-up of the same robot left, if there is one."""
    from pydantic import ValidationError

    from ...drivers.rig.guided_setup import Draft

    if not progress.exists():
        return None
    try:
        draft = Draft.model_validate_json(progress.read_bytes())
    except ValidationError:
        refuse(f"{progress} is not the progress of a set-up. Delete it to begin again")
    if draft.joints != joints or family not in (None, draft.family):
        refuse(f"{progress} is for another robot. Delete it to begin again, or give another --out")
    print(f"carrying on from {progress}. Delete it to begin again")
    return draft
