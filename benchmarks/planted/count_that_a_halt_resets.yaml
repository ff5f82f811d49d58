variables: {samples: 0}
inputs: {pause: false}
subtrees:
  collect:
    tree: {sequence: [{go_to: [1, 1]}, {set: {samples: $samples + 1}}], repeat: 3}
tree:
  reactive_sequence: [{wait: 1 s, until: not input.pause}, collect]  # bug
  # mend: sequence: [{collect: , interrupt: {when: input.pause, do: {wait: 1 s}}}]
  timeout: 3 s
tests:
  - mock: {go_to: success}
    steps: [expect: {status: success, that: $samples == 3}]
  - name: takes at most three samples
    stress: 200
    mock: {go_to: any}
    always: $samples <= 3
    steps:
      - inputs: {pause: {one_of: [false, true]}}
