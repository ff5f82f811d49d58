name: hobby8
description: Eight hobby PWM servos, which report nothing, with an IMU and no tracker.
joints: 8
layout: alternating
link: {length: 7.5 cm, radius: 2.5 cm, mass: 90 g, shape: square}
servo: MG996R
sensors: {tracker: none, imu: true}
