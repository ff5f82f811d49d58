"""Proposes a helix, and reads back the one that is in force."""

from ...core.arrays import Array, clip_size
from ...core.climbing.coil import Coil
from ...core.gaits import HelixParameters
from ..context import Context


def propose_helix(run: Context, angles: Array, gait: HelixParameters, **flags: bool) -> None:
    """Propose the angles of a rolling helix, within the joints' range. `flags` are `propose`'s."""
    run.gait_state.is_rolled = True
    run.propose(clip_size(angles, run.robot.servo.range), gait=gait, **flags)


def commanded_coil(run: Context) -> Coil | None:
    """The coil that the last gait left in force, or None if it drove no helix."""
    gait = run.command.gait
    if not isinstance(gait, HelixParameters):
        return None
    return Coil(gait.phase, gait.amplitude, gait.twist, gait.taper)


def rolling_side(run: Context) -> int:
    """Which way the last gait rolled: 1, −1, or 0 if it was no rolling arc."""
    gait = run.command.gait
    rate = gait.phase_rate if isinstance(gait, HelixParameters) else 0.0
    return 0 if run.command.grip else (rate > 0) - (rate < 0)
