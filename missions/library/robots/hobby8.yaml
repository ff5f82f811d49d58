name: hobby8
description: Eight hobby PWM servos, which report nothing, with an IMU and no tracker.
joints: 8
layout: alternating
link: {length: 7.5 cm, radius: 2.5 cm, mass: 90 g, shape: square}
servo: MG996R
sensors: {tracker: none, imu: true}
gaits:
  sidewinding:
    amplitude: 0.728 rad
    dorsal_amplitude: 0.234 rad
    spatial_frequency: 0.649 rad
    frequency: 1.04 Hz
    trim: -0.00907 rad
    curvature_per_taper: -11.2
    speed: 0.277 m/s
    slip: -0.134 rad
  turning: {dorsal_amplitude: 0.234 rad, dorsal_ratio: 1.53, rate: 0.994 rad/s}
  slither: {amplitude: 1.09 rad, dorsal_amplitude: 0.381 rad, dorsal_phase: 1.8 rad, stride: 0.157 m, width: 0.273 m}
  crawl: {amplitude: 0.604 rad, dorsal_amplitude: 0.302 rad, dorsal_phase: 1.4 rad, stride: 0.088 m, width: 0.197 m}
  fitted_to:
    joints: 8
    layout: alternating
    link: {length: 0.075 m, radius: 0.025 m, mass: 0.09 kg, shape: square}
    servo: {model: MG996R}
