"""`serpenoid list`: lists the bundled missions and robots."""

from typing import Annotated

import typer

from . import WRITING

GROUP = WRITING


def command(
    paths: Annotated[
        bool, typer.Option("--paths", help="Show each one's file, to read or copy it.")
    ] = False,
    servos: Annotated[
        bool, typer.Option("--servos", help="List the catalogue of servo models instead.")
    ] = False,
) -> None:
    """List the bundled missions and robots, or the servo models.

    Example: serpenoid list --paths
    """
    from ...missions.library import bundled, description_of

    if servos:
        _print_servos()
        return
    for folder in ("missions", "robots", "subtrees") if paths else ("missions", "robots"):
        print(folder.capitalize())
        for name, path in bundled(folder).items():
            print(f"  {name:<14} {path if paths else description_of(path)}")


def _print_servos() -> None:
    from ...core.descriptions.servo_catalogue import servo_models

    print(f"{'Model':<14} {'Supply':>7} {'Stall torque':>13} {'No-load speed':>14}  Family")
    for name, model in sorted(servo_models().items()):
        torque, _, speed = model.at(model.voltage)
        figures = f"{model.voltage:5.1f} V {torque:10.2f} Nm {speed:8.1f} rad/s"
        print(f"{name:<14} {figures}  {', '.join(model.families)}")
