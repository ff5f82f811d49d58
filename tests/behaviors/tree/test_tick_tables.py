"""Each row: a tree, its status on each tick, and what its leaves did.

`a=RS` is a leaf that answers running, then success. In the events `+a` is a start, `!a` a halt
and `|` the end of a tick.
"""

import random
import re
from collections import Counter

import py_trees
import pytest

from serpenoid.behaviors import Status

TABLE = [
    ("resumable_sequence: [a=S, b=FS, c=S]", "FSF", "+a +b | +b +c | +a +b"),
    (
        "reactive_sequence: [g=SFS, {resumable_sequence: [a=S, b=R]}]",
        "RFR",
        "+g +a +b | +g !b | +g +b",
    ),
    ("reactive_sequence: [g=SFS, {sequence: [a=S, b=R]}]", "RFR", "+g +a +b | +g !b | +g +a +b"),
    ("parallel: [a=S, b=RRS]", "RRS", "+a +b | |"),
    ("parallel: [a=R, b=RF, c=R]", "RF", "+a +b +c | !a !c"),
    ("parallel: [a=F, b=R]", "F", "+a"),
    ("parallel: {need: 2, of: [a=S, b=R, c=RS]}", "RS", "+a +b +c | !b"),
    ("parallel: {need: 2, of: [a=F, b=R, c=RF]}", "RF", "+a +b +c | !b"),
    ("parallel: {need: 1, of: [a=F, b=RS]}", "RS", "+a +b |"),
    ("parallel: {need: 1, of: [a=S, b=R]}", "S", "+a"),
    ("race: [a=R, b=RS, c=R]", "RS", "+a +b +c | !a !c"),
    ("race: [a=RF, b=RS]", "RF", "+a +b | !b"),
    ("for_each: {item: p, in: [1, 2, 3], do: a=S}", "S", "+a +a +a"),
    ("for_each: {item: p, in: [1, 2, 3], do: a=RSF}", "RF", "+a | +a"),
    ("for_each: {item: p, in: [1, 2], do: a=SFS}", "FS", "+a +a | +a +a"),
    ("for_each: {item: p, in: [1, 2], resume: true, do: a=SFS}", "FSF", "+a +a | +a | +a +a"),
    ("for_each: {item: p, in: [], do: a=F}", "S", ""),
    ("{sequence: [a=S], repeat: 3}", "RRS", "+a | +a | +a"),
    ("{sequence: [a=F], repeat: 0}", "S", ""),
    ("{sequence: [a=SSF], repeat: forever}", "RRF", "+a | +a | +a"),
    ("{sequence: [a=F], attempts: 3}", "RRF", "+a | +a | +a"),
    ("{sequence: [a=FS], attempts: 3, recovery: r=RS}", "RRS", "+a +r | | +a"),
    ("{sequence: [a=F], attempts: 2, recovery: r=S}", "RF", "+a +r | +a"),
    ("{sequence: [a=F], attempts: 3, recovery: r=F}", "F", "+a +r"),
    ("{sequence: [a=FS], repeat: 2, attempts: 2}", "RRRS", "+a | +a | +a | +a"),
    ("{sequence: [a=R], timeout: 40 ms}", "RRF", "+a | | !a"),
    ("{sequence: [a=RRS], timeout: 40 ms}", "RRS", "+a | |"),
    ("{sequence: [a=R], timeout: 20 ms, attempts: 2}", "RRRF", "+a | !a | +a | !a"),
    ("{sequence: [a=R], timeout: 20 ms, optional: true}", "RS", "+a | !a"),
    ("{sequence: [a=F], optional: false}", "F", "+a"),
    ("{sequence: [a=F], skip_if: time == 0}", "SF", "| +a"),
    ("{sequence: [a=R], skip_if: time > 0}", "RR", "+a |"),
    ("{sequence: [a=R], require: time == 0}", "RR", "+a |"),
    ("{sequence: [a=R], require: time > 0}", "FR", "| +a"),
    ("{sequence: [a=S], require: time == 0, repeat: 2}", "RS", "+a | +a"),
    ("{sequence: [a=R], skip_if: true, require: false}", "S", ""),
    ("{sequence: [a=R], while: time < 30 ms}", "RRF", "+a | | !a"),
    ("{sequence: [a=R], until: time > 30 ms}", "RRS", "+a | | !a"),
    ("{sequence: [a=R], until: true}", "S", ""),
    ("{sequence: [a=RF], until: time > 1 s}", "RF", "+a |"),
    ("{sequence: [a=R], while: time == 0, until: time > 0}", "RF", "+a | !a"),
    ("{sequence: [a=F], attempts: 9, recovery: r=R, while: time == 0}", "RF", "+a +r | !r"),
    # With no path, los.arrived is unknown.
    ("{sequence: [a=R], require: not los.arrived}", "F", ""),
    ("{sequence: [a=R], while: not los.arrived}", "F", ""),
    ("{sequence: [a=R], until: not los.arrived, skip_if: not los.arrived}", "R", "+a"),
]


@pytest.mark.parametrize(("tree", "statuses", "story"), TABLE)
def test_tick_table(scripted, events, tree, statuses, story):
    trial = scripted(re.sub(r"\b([a-z])=([SFR]+)", r"{say: {id: \1, script: \2}}", tree))
    ticks = []
    for _ in statuses:
        trial.tick()
        marks = {"start": "+", "halt": "!"}
        ticks.append(" ".join(marks[kind] + name for kind, name in events if kind in marks))
        events.clear()
    assert "".join(status.name[0] for status in trial.statuses) == statuses
    assert ticks == [part.strip() for part in story.split("|")]


def random_node(draw, depth, names):
    def below():
        return random_node(draw, depth - 1, names)

    lists = ["sequence", "fallback", "reactive_sequence", "reactive_fallback"]
    lists += ["resumable_sequence", "parallel", "race"]
    kind = draw.choice([*lists, "need", "invert", "for_each", "say"]) if depth else "say"
    if kind == "say":
        names.append(f"leaf{len(names)}")
        node = {"say": {"id": names[-1], "script": "".join(draw.choices("SFRR", k=3))}}
    elif kind == "need":
        node = {"parallel": {"need": 2, "of": [below(), below(), below()]}}
    elif kind == "for_each":
        node = {kind: {"item": "p", "in": [1, 2], "do": below()}}
    else:
        node = {kind: below() if kind == "invert" else [below() for _ in range(draw.randint(1, 3))]}
    soon = f"time {draw.choice('<>')} {draw.randint(0, 200)} ms"
    modifiers = dict.fromkeys(("skip_if", "require", "while", "until"), soon)
    modifiers |= {"optional": True, "repeat": draw.randint(0, 3), "attempts": 2, "timeout": "60 ms"}
    node |= {key: value for key, value in modifiers.items() if draw.random() < 0.12}
    return node | ({"recovery": below()} if "attempts" in node and depth else {})


def test_every_start_gets_exactly_one_stop(scripted, events):
    starts = 0
    for seed in range(200):
        draw = random.Random(seed)
        trial = scripted(random_node(draw, 3, []))
        for _ in range(15):
            trial.tick()
            if draw.random() < 0.1:
                trial.halt()
        trial.halt()
        started = Counter()
        for kind, name in events:
            started[name] += 1 if kind == "start" else -1
            assert started[name] in (0, 1), (seed, name)
        assert not any(started.values()), seed
        starts += len(events) // 2
    assert starts > 1500


def test_the_tree_is_a_py_trees_tree(scripted):
    trial = scripted("sequence: [succeed, {wait: 1 s, name: rest}]")
    root = trial._execution.root
    trial.tick()
    py_trees.trees.BehaviourTree(root).tick()
    assert (root.status, root.tip().name) == (Status.RUNNING, "rest")
    assert "rest" in py_trees.display.unicode_tree(root)
