tree:
  sequence:
    - go_to: [1, 1]
      name: out
      while: robot.temperature < 70 degC  # bug
    - {go_to: [0, 0], name: back}
  # mend: while: robot.temperature < 70 degC
tests:
  - mock: {go_to: running}
    steps: [{signals: {robot.temperature: 80 degC}, expect: {status: failure}}]
  - name: never works for long while hot
    stress: 200
    mock: {out: any, back: any}
    always: not sustained(robot.temperature > 70 degC, 0.5 s)
    steps:
      - signals: {robot.temperature: {between: [20 degC, 90 degC]}}
