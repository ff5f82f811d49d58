version: 1
mission: mission-1b.yaml
tests:
  - name: counts an alarm
    set: {world.events: []}
    mock: {go_to: running}
    steps:
      - inputs: {alarm: true}
        ticks: 1
        expect: {status: running, suspended: go_to}
      - inputs: {alarm: false}
        expect: {status: success, that: $alarms == 1, log: [done]}
