subtrees:
  track_path:
    description: Follows the current path to its end, with the gaits that the robot has.
    variables: {escapes: 0}
    tree:
      fallback:
        - reactive_sequence:
            - fallback: [way_is_clear, keep_clear]
            - choose_gait
        - sequence:
            - set: {escapes: $escapes + 1}
            - get_unstuck
          # Away from walls, the gait has already tried all that may help.
          require: >-
            failure.kind == blocked and $escapes < 3 and known(los.stale)
            and known(ptem.clearance) and ptem.clearance < robot.length / 6
      repeat: forever
      until: los.arrived

  choose_gait:
    description: Runs the gait that suits the heading error and the room. Repeat it until arrival.
    tree:
      by_body:
        # `require` is tested only at the start, so a turn that began at 45° goes on to 15°.
        # Only an error above 94° breaks into a turn, so the robot cannot dither at 90°.
        - reactive_fallback:
            - pass_gap:
              require: los.narrow
            - reactive_fallback:
                - reversal:
                  require: abs(los.heading_error) > 94 deg
                - sequence:
                    - reversal:
                      skip_if: abs(los.heading_error) <= 90 deg
                    - turn_in_place: {within: 15 deg}
              # In a gap, a reversal would succeed and so hide the failure of `pass_gap`.
              require: abs(los.heading_error) > 45 deg and not (known(los.narrow) and los.narrow)
            - conical_sidewinding
        - reactive_sequence:
            - reversal:
              skip_if: not (known(los.heading_error) and abs(los.heading_error) > 100 deg)
            - serpentine

  keep_clear:
    description: Plans again if the way ahead is too tight, and gives way to what moves.
    tree:
      sequence:
        - plan_again:
          skip_if: not (known(los.stale) and los.stale)
        - give_way:
          skip_if: not ptem.moving

  get_unstuck:
    description: Backs away from where the robot is stuck, and plans another way if there is one.
    tree:
      sequence:
        - back_off
        - plan_again: {stuck: true}

  pass_gap:
    description: Lines up where the way is narrow, and travels along it with one end first.
    tree:
      by_body:
        - reactive_sequence:
            - line_up:
              skip_if: los.lined_up
            - crawl:
              until: not (known(los.tight) and los.tight)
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
