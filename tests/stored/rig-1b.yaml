robot: hobby8
port: COM4
baud: 57600
family: pwm
model: MG996R
pca9685: {}
servos:
- {id: 0, sign: 1, offset: 1.15 deg}
- {id: 1, sign: -1, offset: -2.01 deg}
- {id: 2, sign: 1, offset: 0 deg}
- {id: 3, sign: 1, offset: 0 deg}
- {id: 4, sign: 1, offset: 0 deg}
- {id: 5, sign: 1, offset: 0 deg}
- {id: 6, sign: 1, offset: 0 deg}
- {id: 7, sign: -1, offset: 0.57 deg}
imu: {forward: x, up: z}
