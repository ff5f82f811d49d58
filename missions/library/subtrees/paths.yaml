subtrees:
  track_path:
    description: Follows the current path to its end, with the gaits that the robot has.
    tree:
      by_body:
        # `require` is tested only at the start, so a turn that began at 45° goes on to 15°.
        # Only an error above 94° breaks into a turn, so the robot cannot dither at 90°.
        - reactive_fallback:
            - pass_gap:
              require: los.narrow
            # In a gap, this would succeed and so hide the failure of `pass_gap`.
            - reversal:
              require: abs(los.heading_error) > 94 deg and not (known(los.narrow) and los.narrow)
            - sequence:
                - reversal:
                  skip_if: abs(los.heading_error) <= 90 deg
                - turn_in_place: {within: 15 deg}
              require: abs(los.heading_error) > 45 deg
            - conical_sidewinding
          repeat: forever
          until: los.arrived
        - reactive_sequence:
            - reversal:
              skip_if: not (known(los.heading_error) and abs(los.heading_error) > 100 deg)
            - serpentine
          until: los.arrived

  pass_gap:
    description: Lines up before a gap that the path goes through, and passes it head first.
    tree:
      by_body:
        - sequence:
            - line_up
            - reactive_fallback:
                - crawl:
                  require: los.tight
                - slither
          until: not los.narrow
        - fail: {reason: the robot cannot travel head first, kind: no_path}

  follow_path:
    description: Sets a path through the waypoints, and follows it to the end.
    params:
      waypoints: {type: list of points, help: "The points to pass, in order."}
      acceptance: {type: length, default: null, help: How near a waypoint counts as reaching it.}
      lookahead: {type: length, default: null, help: How far ahead to aim.}
      avoid: {type: boolean, default: true, help: Bend the path round threats.}
      resume: {type: boolean, default: false, help: A retry or a restart goes on from where it was.}
    tree:
      sequence:
        - set_path:
            waypoints: $waypoints
            acceptance: $acceptance
            lookahead: $lookahead
            avoid: $avoid
            resume: $resume
        - track_path
