time_limit: 30 s
tree:
  fallback:
    - go_to: [1, 1]
    - idle:
      until: robot.tracked
      # mend: timeout: 1 s
tests:
  - mock: {go_to: failure}
    steps: [expect: {status: success}]
  - name: always ends
    stress: 200
    mock: {go_to: any}
    steps:
      - signals: {robot.tracked: {one_of: [true, false]}}
