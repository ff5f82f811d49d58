family: ros
ros: {commands: /arm/commands, message: Float64MultiArray}
servos:
- {name: neck, offset: 0 deg}
- {name: body, sign: -1, offset: 0 deg}
imu: {forward: y, topic: /imu}
pose: {topic: /pose, link: 2}
