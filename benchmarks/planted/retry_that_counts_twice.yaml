variables: {dropped: 0}
tree:
  sequence:
    - {go_to: [1, 1], name: out}
    - set: {dropped: $dropped + 1}
      # mend: skip_if: $dropped > 0
    - {go_to: [0, 0], name: back}
  attempts: 3
tests:
  - mock: {out: {starts: [failure, success]}, back: success}
    steps: [expect: {status: success, that: $dropped == 1}]
  - name: drops one beacon at most
    stress: 200
    mock: {out: any, back: any}
    always: $dropped <= 1
