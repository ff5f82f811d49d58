tree:
  fallback:
    - {go_to: [3, 0], require: robot.voltage > 11 V}
    - {go_to: [0, 0], require: robot.voltage < 10.8 V}  # bug
    # mend: - {go_to: [0, 0], require: robot.voltage <= 11 V}
tests:
  - mock: {go_to: success}
    steps: [{signals: {robot.voltage: 12 V}, expect: {ran: go_to}}]
  - name: always goes somewhere
    stress: 200
    mock: {go_to: success}
    steps:
      - signals: {robot.voltage: {between: [9 V, 12 V]}}
        expect: {ran: go_to}
