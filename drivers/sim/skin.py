"""Steps a planar robot whose friction differs along and across its links.

MuJoCo's own anisotropic contacts give speeds that depend on the solver's settings, so the floor
acts through a force at each link's centre. In the link's frame, with t along and n across,

    f = −mg·(μ_t²·v_t, μ_n²·v_n) / √(μ_t²·v_t² + μ_n²·v_n² + (μ_t·ε)²).
"""

import mujoco
import numpy as np

from ...core.descriptions.parts import Skin
from ...core.descriptions.robot import Robot

CREEP = 0.01
"""ε, the speed below which friction fades to nothing, in m/s."""


def skin_actuators(robot: Robot) -> str:
    """Two dampers on each link. As actuators, their stiff forces are integrated implicitly."""
    return "".join(
        f'<general site="centre{n}" gear="{axis} 0 0 0" gainprm="0" biastype="affine" '
        'biasprm="0 0 0" forcelimited="false"/>'
        for n in range(robot.joints + 1)
        for axis in ("1 0 0", "0 1 0")
    )


class SkinStepper:
    def __init__(
        self, robot: Robot, skin: Skin, model: mujoco.MjModel, data: mujoco.MjData
    ) -> None:
        self._model, self._data = model, data
        dampers = slice(robot.joints, robot.joints + 2 * (robot.joints + 1))
        self._velocities = data.actuator_velocity[dampers].reshape(-1, 2)
        self._dampings = model.actuator_biasprm[dampers].reshape(-1, 2, mujoco.mjNBIAS)[..., 2]
        self._squares = np.array([skin.along, skin.across]) ** 2
        self._pulls = np.outer(robot.chain.masses * model.opt.gravity[2], self._squares)
        # A skin with no friction along it would otherwise divide by zero at rest.
        self._floor = (max(skin.along, 0.01) * CREEP) ** 2

    def rub(self) -> None:
        """Set the dampers so that they give the friction law at the links' present velocities."""
        velocities = self._velocities
        slips = np.sqrt((velocities * velocities) @ self._squares + self._floor)
        np.divide(self._pulls, slips[:, None], out=self._dampings)

    def step(self, steps: int) -> None:
        """Take physics steps, setting the friction afresh in each."""
        for _ in range(steps):
            mujoco.mj_step1(self._model, self._data)
            self.rub()
            mujoco.mj_step2(self._model, self._data)
