subtrees:
  go_to:
    description: Plans a path to a point or pole and follows it, planning again if blocked.
    params:
      to: {type: place, help: A point or a pole.}
      acceptance: {type: length, default: null, help: How near the goal counts as reaching it.}
    tree:
      sequence:
        - plan_path: {to: $to, acceptance: $acceptance}
        - track_path

  serpentine_to:
    description: As go_to, for a robot that undulates, at a chosen speed.
    params:
      to: {type: place, help: A point or a pole.}
      acceptance: {type: length, default: null, help: How near the goal counts as reaching it.}
      speed: {type: speed, default: null, help: The speed to hold.}
    tree:
      sequence:
        - plan_path: {to: $to, acceptance: $acceptance}
        - reactive_sequence:
            - fallback: [way_is_clear, keep_clear]
            - reversal:
              skip_if: not (known(los.heading_error) and abs(los.heading_error) > 100 deg)
            - serpentine: {speed: $speed}
          until: los.arrived
