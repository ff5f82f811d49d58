"""Plays a world's events on the simulated robot."""

import mujoco
import numpy as np

from ...core.arrays import Array
from ...core.descriptions.world import Event
from ..driver import DriverFault, Setup
from .servos import SimulatedServos


class Events:
    """A hand holds or pushes the middle link. Where events overlap, the later value counts."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._events = sorted(setup.world.events, key=lambda event: event.time)
        self._blackouts = [event for event in self._events if event.kind == "blackout"]
        self._handled = f"link{setup.robot.joints // 2}"
        self._playing: list[Event] = []
        self._frictions: Array | None = None
        for event in self._events:
            if message := setup.robot.missing_joint(event.joint or 0):
                raise DriverFault(message)

    def mjcf(self) -> str:
        """What the events need in the model."""
        if not any(event.kind == "hold" for event in self._events):
            return ""
        return (
            f'<equality><weld name="hand" body1="{self._handled}" active="false" '
            'solref="0.01 1" solimp="0.999 0.999 0.001"/></equality>'
        )

    def play(
        self, time: float, model: mujoco.MjModel, data: mujoco.MjData, servos: SimulatedServos
    ) -> None:
        """Set the model up for the tick that begins at `time`."""
        playing = [event for event in self._events if event.is_on(time)]
        if playing == self._playing:
            return
        changed = {e.kind for e in self._events if (e in playing) != (e in self._playing)}
        begun = [event for event in playing if event not in self._playing]
        self._playing = playing
        values = {event.kind: event.value for event in playing if event.value is not None}
        if "hold" in changed:
            self._hold(model, data)
        if "push" in changed:
            forces = [event.force for event in playing if event.force is not None]
            data.body(self._handled).xfrc_applied[:3] = np.sum(forces, axis=0)
        if "friction" in changed:
            if self._frictions is None:
                self._frictions = model.geom_friction[:, 0].copy()
            model.geom_friction[:, 0] = values.get("friction", self._frictions)
        if any(event.kind == "temperature" for event in begun):
            servos.temperatures[:] = values["temperature"]
        if changed & {"limp", "voltage"}:
            servos.supply = values.get("voltage", self._setup.robot.servo.voltage)
            servos.is_dead[:] = False
            servos.is_dead[[event.joint - 1 for event in playing if event.joint]] = True
            servos.configure()

    def is_blackout(self, time: float) -> bool:
        return any(event.is_on(time) for event in self._blackouts)

    def _hold(self, model: mujoco.MjModel, data: mujoco.MjData) -> None:
        """Weld the link to the world where it now is, or let it go."""
        hand, link = model.equality("hand"), data.body(self._handled)
        mujoco.mj_kinematics(model, data)
        # The weld's data is an anchor in the world, then that anchor and the world's orientation
        # as the link sees them.
        hand.data[:3], hand.data[3:6] = link.xpos, 0.0
        mujoco.mju_negQuat(hand.data[6:10], link.xquat)
        data.eq_active[hand.id] = any(event.kind == "hold" for event in self._playing)
