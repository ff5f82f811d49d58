"""The arguments that several commands take, and loading a mission from them."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .exits import refuse

if TYPE_CHECKING:
    from ..missions import Mission

MissionName = Annotated[
    str, typer.Argument(metavar="MISSION", help="A mission file, or a bundled mission's name.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a parameter or a dotted path."),
]
_ROBOT_HELP = "A bundled robot, a robot file, or a URDF, xacro or MJCF file."
RobotArgument = Annotated[str, typer.Argument(metavar="ROBOT", help=_ROBOT_HELP)]
RobotName = Annotated[str | None, typer.Option("--robot", metavar="ROBOT", help=_ROBOT_HELP)]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE_OR_MODULE", help="Add your own leaves and signals."),
]
Seed = Annotated[
    int | None, typer.Option(min=0, help="Draw the values under `vary`, and the sensors' noise.")
]
AllowPlugins = Annotated[
    bool, typer.Option("--allow-plugins", help="Run the plugins that test files name.")
]
Ros = Annotated[
    bool, typer.Option("--ros", help="Publish the run on ROS 2, and take inputs and cmd_vel.")
]
RosNamespace = Annotated[
    str | None, typer.Option(metavar="NAME", help="As --ros, with topics and frames under NAME.")
]
RigToDrive = Annotated[
    str | None,
    typer.Option("--rig", metavar="FILE", help="Drive the real robot that this describes."),
]
RecordTo = Annotated[
    str | None, typer.Option("--record", metavar="FILE", help="Record here, and not under runs/.")
]
NoRecord = Annotated[bool, typer.Option("--no-record", help="Write no record.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def read_settings(settings: list[str] | None) -> dict[str, str]:
    """Split each `--set KEY=VALUE`."""
    for setting in settings or ():
        if "=" not in setting:
            refuse(f"--set needs KEY=VALUE, such as height=1.5m, not '{setting}'")
    return dict(setting.split("=", 1) for setting in settings or ())


def read_record_options(record: str | None, no_record: bool) -> str | bool:
    """Where to record: a path, True for the usual place, or False for nowhere."""
    if record is not None and no_record:
        refuse("give --record or --no-record, not both")
    return not no_record if record is None else record


def locate_mission(mission: str) -> str:
    """A mission's path, with a warning if a bundled one hides the user's own."""
    from ..missions.language.loader import locate

    if (path := locate(mission)) != f"{mission}.yaml" and Path(f"{mission}.yaml").is_file():
        hint = f"For yours, write {mission}.yaml"
        print(f"warning: this is the bundled '{mission}'. {hint}", file=sys.stderr)
    return path


def load_mission(
    mission: str,
    settings: list[str] | None = None,
    robot: str | None = None,
    plugins: list[str] | None = None,
    seed: int | None = None,
) -> "Mission":
    """Load and check a mission, and show its warnings."""
    from ..missions import load

    changes = read_settings(settings)
    loaded = load(
        locate_mission(mission), set=changes, robot=robot, plugins=plugins or (), seed=seed
    )
    for warning in loaded.warnings:
        print(warning, file=sys.stderr)
    return loaded
