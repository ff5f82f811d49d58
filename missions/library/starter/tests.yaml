# yaml-language-server: $schema=.serpenoid/test.schema.json
mission: MISSION
tests:
  - name: comes back after going out
    mock: {go out: success, come back: running}
    steps:
      - ticks: 1
        expect: {status: running, running: come back, log: reached}

  - name: gives up when a servo overheats
    mock: {follow_path: running}
    steps:
      - for: 1 s
        expect: {running: go out}
      - signals: {robot.temperature: 75 degC}
        expect: {status: failure, reason: robot.temperature}

  - name: gives up when it takes too long
    mock: {go out: {status: success, after: 30 s}, come back: running}
    steps:
      - expect: {status: failure, reason: timeout, ran: [go out, come back]}

  - name: never carries on while hot
    stress: 100       # runs, each with other endings and temperatures
    mock: {go out: any, come back: any}
    always: not sustained(robot.temperature > 70 degC, 0.1 s)
    steps:
      - signals: {robot.temperature: {between: [20 degC, 90 degC]}}

  - name: ends where it began
    simulate: true    # real physics
    always: truth.clearance > 0 m
    steps:
      - expect:
          status: success
          that: distance_to([0, 0]) < 20 cm
