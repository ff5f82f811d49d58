"""An MPU-6050 on the I²C bus of an Arduino with StandardFirmata, which reads it every 10 ms.

The registers and scales are from InvenSense's register map and product specification.
"""

import math
import struct
import time

from ...core.quantities.units import GRAVITY
from ..driver import DriverFault
from ..servos import firmata
from ..servos.firmata import Board, Message

SAMPLE_DIVIDER, SAMPLE, POWER, WHO_AM_I = 0x19, 0x3B, 0x6B, 0x75
SETTINGS = (0x00, 0x04, 0x18, 0x10)
"""From SAMPLE_DIVIDER on: the full rate, a low-pass filter of 20 Hz, ±2000 °/s and ±8 g."""
SLEEP, GYRO_CLOCK = 0x40, 0x01
IDENTITIES = {0x68: "MPU-6050", 0x70: "MPU-6500", 0x71: "MPU-9250", 0x73: "MPU-9255"}
"""By WHO_AM_I. Boards that are sold as the first often carry another, with the same registers."""
LAYOUT = struct.Struct(">7h")
"""Three accelerations, the temperature, and three rates."""
RATE_STEP, ACCELERATION_STEP = math.radians(1 / 16.4), GRAVITY / 4096
PERIOD_MS = 10
"""The shortest that StandardFirmata 2.4 allows. It fills 61% of a link of 57,600 baud."""
_ATTEMPTS = 4
_RETRY_PERIOD = 0.1
"""How often a chip that has stopped answering is asked again, in s."""


class Mpu6050:
    """Sets the chip up, and collects its samples from the board's messages."""

    def __init__(self, board: Board, address: int) -> None:
        self._board, self._address = board, address
        self._samples: list[list[float]] = []
        self._last: list[int] = []
        self._retry_at: float | None = None
        """When to ask for a single sample. None while the board reads continuously."""
        self._stop_reading()  # A run that was killed leaves the board reading.
        found = (board.read_registers(address, WHO_AM_I) for _ in range(_ATTEMPTS))
        if (identity := next(filter(None, found), None)) is None:
            raise DriverFault(
                f"no MPU-6050 answers at address {address}. Check its power, SDA and SCL, "
                f"or try address: {address ^ 1}"
            )
        self.name = IDENTITIES.get(identity[0], f"unknown IMU (WHO_AM_I is {identity[0]:#x})")
        is_awake = board.write_registers(address, POWER, GYRO_CLOCK)
        if not (is_awake and board.write_registers(address, SAMPLE_DIVIDER, *SETTINGS)):
            raise DriverFault(f"the {self.name} at address {address} does not take its settings")
        board.listeners.append(self._hear)
        board.after_reset.append(self._start_reading)
        self._start_reading()

    def take(self) -> list[list[float]]:
        """The samples since the last call, in the chip's axes: rad/s, and then m/s²."""
        self._board.receive()
        if self._retry_at is not None and time.perf_counter() > self._retry_at:
            self._retry_at = time.perf_counter() + _RETRY_PERIOD
            self._board.send(self._query(firmata.I2C_READ))
        samples, self._samples = self._samples, []
        return samples

    def close(self) -> None:
        self._board.after_reset.remove(self._start_reading)
        self._board.listeners.remove(self._hear)
        self._stop_reading()

    def _start_reading(self) -> None:
        """Have the board send samples, and ask again until it does."""
        board, address = self._board, self._address
        query, self._retry_at = self._query(firmata.I2C_READ_CONTINUOUSLY), None
        for _ in range(_ATTEMPTS):
            self._stop_reading()  # A second request to read would double the rate.
            board.send(
                Message(firmata.I2C_CONFIG, firmata.to_pairs(0)),
                Message(firmata.SAMPLING_INTERVAL, firmata.to_pairs(PERIOD_MS)),
            )
            if board.ask(query, lambda it: firmata.i2c_data(it, address, SAMPLE) is not None, 1):
                return

    def _query(self, mode: int) -> Message:
        return firmata.i2c_read(self._address, SAMPLE, LAYOUT.size, mode)

    def _stop_reading(self) -> None:
        stop = bytes([self._address, firmata.I2C_STOP_READING])
        self._board.send(Message(firmata.I2C_REQUEST, stop))

    def _hear(self, message: Message) -> None:
        data = firmata.i2c_data(message, self._address, SAMPLE)
        if data == []:
            # A complaint for every read would block the board until it lost the servos' pulses.
            self._stop_reading()
            self._retry_at = self._retry_at or 0.0
        elif data and self._retry_at is not None:
            self._retry_at = None
            self._stop_reading()
            self._board.send(self._query(firmata.I2C_READ_CONTINUOUSLY))
        if not data or len(data) != LAYOUT.size or max(data) > 0xFF:
            return
        # A chip that has been reset sleeps, and repeats itself. One that is awake is too noisy to.
        if data != self._last:
            self._last, counts = data, LAYOUT.unpack(bytes(data))
            rates = [RATE_STEP * count for count in counts[4:]]
            self._samples.append(rates + [ACCELERATION_STEP * count for count in counts[:3]])
