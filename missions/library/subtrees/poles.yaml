subtrees:
  approach_pole:
    description: As `rolling_arc` toward a pole, with each turn to face it as a node of its own.
    params:
      toward: {type: pole, help: The pole to reach.}
      duration: {type: duration, default: null, help: Succeed after this long at the latest.}
    tree:
      fallback:
        - reactive_sequence:
            - fallback:
                - can_roll_to: $toward
                - turn_in_place: {toward: $toward, either_side: true, within: 6 deg}
            - rolling_arc: $toward
          timeout: max($duration, 1 ms)
        - check: failure.kind == timeout

  climb_pole:
    description: Faces a pole, rolls up to it, winds on and climbs. A missed mount is tried again.
    params:
      pole: {type: pole, help: The pole to climb.}
      height: {type: length, help: The height of the body's centre.}
    tree:
      sequence:
        - reaches_round: $pole
          skip_if: ekf.coiled
        - name: mount
          # Unless it is on this pole already.
          skip_if: ekf.coiled and not (robot.tracked and distance_to($pole) > robot.length / 3)
          attempts: 3
          recovery: {pole_climb: {height: 0}}
          sequence:
            - pole_climb: {height: 0}
              name: leave another pole
              skip_if: not ekf.coiled
            - go_to: {to: $pole}
              name: come near
              skip_if: distance_to($pole) < 1.5 * robot.length
              until: distance_to($pole) < 1.07 * robot.length
            - name: line up
              fallback:
                - abreast: $pole
                - sequence:
                    - rolling_arc: {away_from: $pole}
                    - turn_in_place: {toward: $pole, either_side: true, within: 6 deg}
                      timeout: 20 s
            - name: close in
              # Sidewinding is three times as fast as rolling, but too wide to touch the pole.
              skip_if: distance_to($pole) < 0.7 * robot.length
              until: distance_to($pole) < 0.42 * robot.length
              optional: true
              sequence:
                - turn_in_place: {toward: $pole, either_side: true, within: 10 deg}
                - plan_path: {to: $pole, acceptance: 0.3 * robot.length}
                - conical_sidewinding:
                  until: los.arrived
            - rolling_arc: {toward: $pole}
            - pole_climb: {pole: $pole, height: $height}
              name: wind on
              # Most bad mounts show in the first stretch, from which it can still try again.
              until: ekf.gripping and robot.height > 0.535 * robot.length
        - pole_climb: {pole: $pole, height: $height}
