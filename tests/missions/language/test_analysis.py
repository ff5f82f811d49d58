"""A mission with errors still gives all that can be understood of it."""

from serpenoid.missions.language.loader import analyse


def test_the_tree_and_the_world_come_with_the_errors(write):
    found = analyse(
        write("""
            world: {obstacles: [{at: [1, 1], radius: 0.1}]}
            tree:
              sequence:
                - wait: 2 kg
                - sidewnd
                - {log: hello, repeat: 2}
        """)
    )
    assert [(each.severity, each.span.line) for each in found.diagnostics] == [
        ("error", 4),
        ("error", 5),
    ]
    assert [spec.origin.line for spec in found.tree.children] == [4, 5, 6]
    assert found.tree.children[2].modifiers["repeat"].value == 2
    assert (found.mission, found.robot.name, len(found.world.obstacles)) == (None, "modsnake16", 1)


def test_a_sound_mission_can_be_run_and_a_missing_one_raises_nothing():
    sound, missing = analyse("rescue"), analyse("no_such_mission")
    assert (sound.diagnostics, sound.mission.tree) == ([], sound.tree)
    assert missing.tree is None and "no such file" in missing.diagnostics[0].message
