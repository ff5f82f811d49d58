description: Into a collapsed building by a narrow door, over rubble, up a ramp, and up a pole to look round.
robot: modsnake16

params:
  height: 1 m

world:
  start: {at: [0, -0.6]}
  obstacles:
    # The outer wall, with a door 50 cm wide, and the walls on either side.
    - {at: [1.5, 1.125], size: [0.1, 1.75]}
    - {at: [1.5, -1.125], size: [0.1, 1.75]}
    - {at: [4.5, 2], size: [6.1, 0.1]}
    - {at: [4.5, -2], size: [6.1, 0.1]}
    - {at: [7.5, 0], size: [0.1, 4]}
    # A fallen beam, of which the robot has not been told.
    - {at: [3.1, -1.35], size: [1.1, 0.2], angle: 35 deg, hidden: true}
  terrain:
    - {kind: rough, at: [3.2, 0], size: [0.96, 3.84], height: 3 cm}
    - {kind: ramp, from: [4.2, 0], to: [5.3, 0], width: 3.9 m, rise: 30 cm}
    - {kind: platform, at: [6.4, 0], size: [2.2, 3.9], height: 30 cm}
  poles:
    mast: {at: [6.7, 0], diameter: 10 cm, height: 2 m}

vary:
  world.friction: {between: [0.6, 0.9]}
  world.start.facing: {between: [-180 deg, 180 deg]}

tree:
  sequence:
    - go_to: {to: [2.3, 0]}
      name: through the door
    - go_to: {to: [5.9, 0]}
      name: over the rubble and up the ramp
      attempts: 2
    - climb_pole: {pole: mast, height: $height}
    - squeeze_hold: {duration: 5 s}
      name: look round
      while: ekf.gripping
  timeout: 4 min
