"""Servo families. `interface` is what the rig's driver needs of one, and `families` lists them.

The bus families share `chain`, `bus` and `diagnostics`, and differ only in their `tables`. Hobby
servos are in `pwm`.
"""

from .interface import ServoFamily

__all__ = ["ServoFamily"]
