"""Files as people save and type them, and the limits on what a file may be."""

import math
import random
import re
from pathlib import Path

import pytest

from serpenoid.missions import MissionError, load
from serpenoid.missions.library import bundled

CLEAN = """\
world:
  start: {facing: 45°}
  poles:
    mast: {at: [1, 0], diameter: 0.1, height: 2}
tree:
  sequence:
    - wait: 0.001
    - turn_in_place: {toward: mast}
      skip_if: true
    - pole_climb: {pole: mast, height: 1, compliance: curvature}
"""


def meaning(mission):
    nodes = [
        (
            spec.type,
            {name: value.value for name, value in (spec.arguments | spec.modifiers).items()},
        )
        for spec in mission.tree.walk()
    ]
    return repr((mission.world, mission.robot, nodes))


@pytest.fixture
def read(tmp_path):
    def read(data):
        path = tmp_path / "mission.yaml"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return load(path)

    return read


@pytest.mark.parametrize(
    "variant",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\u00a0"),
        f"%YAML 1.1\n---\n{CLEAN}...\n",
        f"version: 1\n{CLEAN}---\n",
        CLEAN.replace("0.001", "1e-3").replace("height: 1,", "height: 1m,"),
        CLEAN.replace("0.001", "'0.001'").replace("true", '"True"').replace("[1, 0]", '["1", "0"]'),
        CLEAN.replace("true", "yes").replace("45°", "45\u00a0deg"),
        CLEAN.replace("turn_in_place", "Turn-In-Place").replace("skip_if", "SKIP-IF"),
        CLEAN.replace("curvature", "Curvature").replace("world", "World"),
        "x-size: &size {diameter: 0.1, height: 9}\n" + CLEAN.replace("diameter: 0.1", "<<: *size"),
        CLEAN.replace("    mast: {", "    &name mast: {").replace("pole: mast", "pole: *name"),
    ],
)
def test_a_variant_means_the_same(read, variant):
    assert meaning(read(variant)) == meaning(read(CLEAN))


@pytest.mark.parametrize(
    "text", ["мачта".encode("cp1251"), "柱子".encode("gbk"), "é".encode() + b"\xe9"]
)
def test_an_ambiguous_encoding_is_not_guessed(read, text):
    with pytest.raises(MissionError, match=r":2:1: .*Save it as UTF-8"):
        read(b"tree:\n  log: " + text)


@pytest.mark.parametrize("name", ["no", "on", "1", "мачта", "खंभा", "柱", "time", "tall mast"])
def test_a_pole_may_have_any_name(read, name):
    assert meaning(read(CLEAN.replace("mast", name))) == meaning(read(CLEAN)).replace("mast", name)


def test_names_may_be_in_any_script(bench):
    trial = bench.run("""
        params: {ऊँचाई: 2, wait-time: 1 s, 角度: 30 deg}
        subtrees: {ждать: {tree: {wait: $ऊँचाई * $wait_time, name: no}}}
        tree: {sequence: [ждать, {wait: $wait-time}, {log: $角度。}]}
    """)
    assert (trial.time, trial.log) == (3, ["30 deg。"])
    assert trial.mission.params["角度"] == pytest.approx(math.pi / 6)


def doubling(template, first, count):
    return "".join([first, *(template.format(n=n, before=n - 1) for n in range(1, count))])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("tree: idle\n" + "#" * 5_000_000, "5 MB"),
        ("tree: " + "{invert: " * 100 + "idle" + "}" * 100, "100 levels"),
        ("tree: " + "[" * 200_000, "100 levels"),
        ("params: {a: " + "[" * 101 + "]" * 101 + "}\ntree: {log: $a}", "100 levels"),
        (
            doubling(
                "  s{n}: {{tree: s{before}}}\n", "tree: s500\nsubtrees:\n  s0: {tree: idle}\n", 501
            ),
            "100 levels",
        ),
        (
            doubling(
                "  s{n}: {{tree: {{race: [s{before}, s{before}]}}}}\n",
                "tree: s30\nsubtrees:\n  s0: {tree: idle}\n",
                31,
            ),
            "100,000 nodes",
        ),
        (
            doubling("x-{n}: &a{n} [*a{before}, *a{before}]\n", "tree: idle\nx-0: &a0 [1]\n", 40),
            "1,000,000 YAML values",
        ),
        (
            doubling("  a{n}: [$a{before}, $a{before}]\n", "tree: idle\nparams:\n  a0: 1\n", 40),
            "1,000,000 values",
        ),
        (
            doubling(
                "  a{n}: x $a{before} $a{before}\n", "tree: {log: $a39}\nparams:\n  a0: x\n", 40
            ),
            "too long",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_beyond_a_limit_is_refused(read, text, limit):
    with pytest.raises(MissionError, match=limit):
        read(text)


def test_the_deepest_tree_with_every_modifier_runs(bench):
    modifiers = "optional: true, while: true, repeat: 1, attempts: 2, timeout: 1 s"
    tree = "{parallel: {of: [" * 99 + "{wait: 20 ms}" + f"]}}, {modifiers}}}" * 99
    assert bench.run(tree).outcome == "success"


EVERYTHING = """
params: {n: 2, stops: [[1, 0], [2, 0]], t: {type: duration, default: 1 s, help: x}}
variables: {count: 0, mode: slow}
estimators: {robot: {stale_after: 1 s}}
world: {start: {at: [0, 0]}, events: [{kind: push, time: 1, duration: 1, force: [0, 1, 0]}]}
vary: {n: {one_of: [1, 3]}, world.friction: {between: [0.4, 0.9]}}
subtrees:
  visit:
    params: {at: {type: point}, say: hello}
    tree: {sequence: [{set_path: {waypoints: [$at]}}, {log: '$say ${robot.x}'}]}
tree:
  race:
    - for_each: {item: p, in: $stops, do: {visit: {at: $p}}}
      repeat: $n
    - parallel: {need: 1, of: [{wait: $t}, {invert: {check: '$mode == slow or max($n, 1) > 2'}}]}
      attempts: 2
      recovery: {set: {count: $count + 1, mode: fast}}
      until: distance_to([1, 1]) < 10 cm and known(los.distance)
"""
SCRAPS = [
    *"{}[]:,-#&*!$'\"()\n\t%|>?=/",
    *[
        "null",
        "[]",
        "{}",
        "[[]]",
        "{a: 1}",
        "1e999",
        "-1",
        "0",
        "1e300",
        "no",
        "forever",
        "''",
        "[null]",
    ],
    *[
        "$n",
        "$p",
        "$stops",
        "$count",
        "$mode",
        "time",
        "robot.x",
        "1 m",
        "<<",
        "\x00",
        "°",
        "[1, [2]]",
    ],
]


def mutate(text, draw):
    pieces = re.findall(r"[\w$.]+|\s+|.", text)
    words = [n for n, piece in enumerate(pieces) if re.match(r"[\w$]", piece)]
    for _ in range(draw.randint(1, 3)):
        at = draw.choice(words) if draw.random() < 0.8 else draw.randrange(len(pieces))
        pieces[at] = draw.choice(
            ["", draw.choice(SCRAPS), draw.choice(SCRAPS), pieces[draw.choice(words)]]
        )
    return "".join(pieces)


@pytest.mark.parametrize(
    "original",
    [EVERYTHING, Path(bundled("missions")["rescue"]).read_text("utf-8")],
    ids=["everything", "rescue"],
)
def test_any_mutation_gives_a_mission_or_a_diagnostic(read, bench, original):
    loaded = refused = 0
    for seed in range(200):
        try:
            mission = read(mutate(original, random.Random(seed)))
        except MissionError as error:
            assert re.match(r".*:\d+:\d+: (error|warning): ", str(error)), seed
            refused += 1
        else:
            bench.run(mission, ticks=3)
            loaded += 1
    assert loaded > 3
    assert refused > 100
