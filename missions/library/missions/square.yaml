description: Go round a square on an empty floor. Any robot with a tracker or an IMU can do it.

params:
  side: 1.5 m

tree:
  follow_path:
    waypoints: [[$side, 0], [$side, $side], [0, $side], [0, 0]]
