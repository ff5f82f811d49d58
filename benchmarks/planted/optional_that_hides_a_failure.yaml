variables: {arrived: false, reported: false}
tree:
  sequence:
    - sequence: [{go_to: [1, 1]}, {set: {arrived: true}}]
      optional: true  # bug
    - set: {reported: true}
tests:
  - mock: {go_to: success}
    steps: [expect: {status: success, that: $reported}]
  - name: reports only what it has done
    stress: 200
    mock: {go_to: any}
    always: $arrived or not $reported
