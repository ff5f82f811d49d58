"""The base of drivers that change one thing about another."""

from ..core.arrays import Array
from ..core.messages import Command, Observation
from .driver import Driver, Truth


class DriverWrapper(Driver):
    """Passes every call on to the driver inside it."""

    def __init__(self, inner: Driver) -> None:
        super().__init__(inner.setup)
        self.is_real_time, self.may_reuse_arrays = inner.is_real_time, inner.may_reuse_arrays
        self.inner, self.is_simulated = inner, inner.is_simulated

    def open(self) -> Command | None:
        return self.inner.open()

    def observe(self) -> Observation:
        return self.inner.observe()

    def apply(self, command: Command) -> None:
        self.inner.apply(command)

    def close(self, gripping: bool) -> None:
        self.inner.close(gripping)

    def true_backbone(self) -> Array | None:
        return self.inner.true_backbone()

    def true_orientations(self) -> Array | None:
        return self.inner.true_orientations()

    def statistics(self) -> dict[str, float]:
        return self.inner.statistics()

    def warnings(self) -> list[str]:
        return self.inner.warnings()

    def truth(self) -> Truth | None:
        return self.inner.truth()
