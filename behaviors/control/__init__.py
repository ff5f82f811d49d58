"""Controllers that leaves share: they turn what a leaf wants into joint angles.

On the floor, a `Pilot` chooses a speed and a curvature, and a `Locomotion` makes a wave of them.
Begin with `locomotion.py`. On a pole, a `Climber` drives a `HelixController`.
"""
