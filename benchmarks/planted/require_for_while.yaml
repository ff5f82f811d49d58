tree:
  go_to: [3, 0]
  require: robot.voltage > 10 V  # bug
  # mend: while: robot.voltage > 10 V
tests:
  - mock: {go_to: running}
    steps: [{signals: {robot.voltage: 9 V}, expect: {status: failure}}]
  - name: never drives on a flat battery
    stress: 200
    mock: {go_to: any}
    always: not sustained(robot.voltage < 10 V, 0.2 s)
    steps:
      - signals: {robot.voltage: {between: [9 V, 12 V]}}
