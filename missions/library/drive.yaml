description: Drive by hand, in a yard with a pole to climb and a crate to get round.

world:
  obstacles:
    - {at: [2.2, -1], size: [0.5, 0.4]}
  poles:
    mast: {at: [0.8, 2.2], diameter: 10 cm, height: 2 m}

tree: teleop
