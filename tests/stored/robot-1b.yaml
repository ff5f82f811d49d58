name: bench snake
joints: 12
link: {length: 7 cm, radius: 2.5 cm, mass: 90 g, shape: square}
servo: {model: STS3215, voltage: 7.4 V}
sensors: {imu: true}
gaits:
  sidewinding:
    amplitude: 0.761 rad
    dorsal_amplitude: 0.259 rad
    spatial_frequency: 0.521 rad
    frequency: 0.773 Hz
    trim: -0.00352 rad
    curvature_per_taper: -19
    speed: 0.336 m/s
    slip: -0.0659 rad
  turning: {dorsal_amplitude: 0.174 rad, dorsal_ratio: 1.61, rate: 1.06 rad/s}
  slither:
    amplitude: 0.896 rad
    dorsal_amplitude: 0.448 rad
    dorsal_phase: 1.4 rad
    stride: 0.284 m
    width: 0.378 m
  crawl:
    amplitude: 0.498 rad
    dorsal_amplitude: 0.249 rad
    dorsal_phase: 2.2 rad
    stride: 0.143 m
    width: 0.237 m
  climb_per_radian: 0.043 m
  fitted_to:
    joints: 12
    layout: alternating
    link: {length: 0.07 m, radius: 0.025 m, mass: 0.09 kg, shape: square}
    servo: {model: STS3215, voltage: 7.4 V}
