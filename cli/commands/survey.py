"""`serpenoid survey`: calibrates a rig's cameras from its floor markers."""

import sys

import typer

from ..exits import FAILED, refuse
from ..options import Plugins
from ..rigs import RigPath, open_rig, reporting_faults
from . import ROBOTS

_WARM_UP_TIME = 1.0
"""How long to wait, in s. Chosen to skip a webcam's first pictures, which are dark or blurred."""

GROUP = ROBOTS


def command(rig: RigPath, plugins: Plugins = None) -> None:
    """Calibrate the cameras from the floor markers, and save the result in the rig file.

    Example: serpenoid survey --rig rig.yaml
    """
    import time

    from ...drivers.vision.stream import streams_of
    from ...drivers.vision.survey import SurveyError, survey
    from ...missions.rigs.loader import require_floor_markers
    from ...missions.rigs.writer import write_calibration

    file = open_rig(rig, plugins)
    cameras, models = file.rig.cameras, {}
    if not cameras:
        refuse(f"{rig} lists no cameras")
    require_floor_markers(file)
    with reporting_faults(), streams_of(cameras, file.rig.limits.frame_age) as streams:
        for stream in streams:
            stream.first()
        time.sleep(_WARM_UP_TIME)
        pictures = {stream.name: stream.first().picture for stream in streams}
    for name, picture in pictures.items():
        try:
            models[name], errors = survey(picture, file.rig.floor, cameras[name].height)
        except SurveyError as error:
            print(f"error: camera '{name}' {error}", file=sys.stderr)
            continue
        x, y, _ = models[name].position
        print(
            f"camera '{name}' is above [{x:.2f}, {y:.2f}], and places {len(errors)} floor markers "
            f"within {max(errors.values()) * 1000:.0f} mm. It is trusted only as far as they span"
        )
    if len(models) < len(cameras):
        print(f"{rig} is unchanged. `serpenoid doctor` saves what the cameras see", file=sys.stderr)
        raise typer.Exit(FAILED)
    write_calibration(file, models)
    print(f"saved the calibration in {rig}")
