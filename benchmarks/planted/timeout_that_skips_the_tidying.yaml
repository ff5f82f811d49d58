variables: {lamp: false}
tree:
  sequence:
    - set: {lamp: true}
    - {go_to: [1, 1], optional: true}
    - set: {lamp: false}  # bug
  # mend: finally: {set: {lamp: false}}
  timeout: 1 min
tests:
  - mock: {go_to: failure}
    steps: [expect: {that: not $lamp}]
  - name: leaves the lamp off
    stress: 200
    mock: {go_to: any}
    steps: [expect: {that: not $lamp}]
