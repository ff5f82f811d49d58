name: modsnake16
description: Sixteen joints that alternate between pitch and yaw, sized like CMU's modular snake.
joints: 16
layout: alternating
link: {length: 5.5 cm, radius: 2.5 cm, mass: 170 g}
servo: {torque: 2.7 Nm, speed: 3.5 rad/s, range: 90 deg, stiffness: 8}
gaits:
  sidewinding:
    amplitude: 0.528 rad
    dorsal_amplitude: 0.259 rad
    spatial_frequency: 0.387 rad
    frequency: 1 Hz
    trim: 0.00217 rad
    curvature_per_taper: -36.8
    speed: 0.397 m/s
    slip: -0.0362 rad
  turning: {dorsal_amplitude: 0.19 rad, dorsal_ratio: 1.74, rate: 0.939 rad/s}
  slither: {amplitude: 0.679 rad, dorsal_amplitude: 0.34 rad, dorsal_phase: 1.4 rad, stride: 0.191 m, width: 0.314 m}
  crawl: {amplitude: 0.377 rad, dorsal_amplitude: 0.189 rad, dorsal_phase: 1.4 rad, stride: 0.0634 m, width: 0.182 m}
  climb_per_radian: 0.035 m
  fitted_to:
    joints: 16
    layout: alternating
    link: {length: 0.055 m, radius: 0.025 m, mass: 0.17 kg}
    servo: {torque: 2.7 Nm, speed: 3.5 rad/s, range: 1.5708 rad, stiffness: 8 Nm/rad}
