variables: {lamp: false}
tree:
  sequence:
    - set: {lamp: true}
    - go_to: [1, 1]
    - set: {lamp: false}  # bug
  # mend: finally: {set: {lamp: false}}
tests:
  - mock: {go_to: success}
    steps: [expect: {status: success, that: not $lamp}]
  - name: leaves the lamp off
    stress: 200
    mock: {go_to: any}
    steps: [expect: {that: not $lamp}]
