"""Overhead cameras: calibration, tracking and obstacles. Only `description` needs no OpenCV.

The thresholds in this folder are design choices, not measurements of a real camera. The tests in
tests/drivers/vision, and benchmarks/hardware_tracking.py, check them on emulated pictures.
"""
