version: 1
name: errand
robot: robot-1b.yaml
inputs:
  alarm: false
variables:
  alarms: 0
world:
  obstacles:
    - {at: [1, 1.2], size: [0.6, 0.2], angle: 30 deg, hidden: true}
    - {at: [-1, 2], radius: 20 cm, moves: {to: [-1, 3], speed: 0.3 m/s}}
  terrain:
    - {kind: ramp, from: [2, 0], to: [3, 0], width: 1 m, rise: 20 cm}
    - {kind: platform, at: [3.5, 0], size: [1, 1], height: 20 cm}
    - {kind: rough, at: [0, -1.5], size: [0.4, 0.3], height: 3 cm}
  poles:
    pipe: {at: [-2, 0], sections: [{diameter: 10 cm, height: 0.8 m}, {diameter: 7 cm, height: 1 m}]}
  events:
    - {kind: input, time: 0.2 s, name: alarm, value: true}
    - {kind: input, time: 0.3 s, name: alarm, value: false}
    - {kind: blackout, time: 0.4 s, duration: 2 s}
tree:
  go_to: {to: [0, 2.5]}
  until: time >= 1.2 s
  interrupt: {when: input.alarm, do: {sequence: [{set: {alarms: $alarms + 1}}, {wait: 0.2 s}]}}
  finally: {log: done}
