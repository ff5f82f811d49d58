variables: {safe: false}
tree:
  fallback:
    - sequence: [{go_to: [1, 1]}, {set: {safe: true}}]
    - {set: {safe: true}, name: back off, require: failure.kind == blocked}
    - set: {safe: true}
      name: wait for help
      require: failure.kind != lost  # bug
tests:
  - mock: {go_to: {status: failure, kind: no_path}}
    steps: [expect: {ran: wait for help, that: $safe}]
  - name: ends safe, whatever goes wrong
    stress: 200
    mock: {go_to: any}
    steps: [expect: {that: $safe}]
