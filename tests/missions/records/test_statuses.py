"""What a record says of each node is what the node did."""

import json
import random

import pytest

from serpenoid.behaviors.tree.node import Node
from serpenoid.missions.runtime.watcher import Watcher

COMPOSITES = "sequence fallback reactive_sequence reactive_fallback resumable_sequence"
COMPOSITES += " parallel race"
WORDS = {"SUCCESS": "success", "FAILURE": "failure", "INVALID": "halted", "RUNNING": "running"}


def random_condition(draw):
    low = draw.randrange(12) * 0.02 - 0.01
    return f"time > {low:.2f} s and time < {low + draw.choice([0.02, 0.06, 1]):.2f} s"


def random_node(draw, depth):
    kind = draw.random() if depth else 0
    if kind < 0.25:
        node = draw.choice(
            [
                {"succeed": None},
                {"fail": "no"},
                {"wait": draw.choice([0.02, 0.05, 1])},
                {"check": random_condition(draw)},
            ]
        )
    elif kind < 0.3:
        node = {"invert": random_node(draw, depth - 1)}
    elif kind < 0.35:
        node = {"for_each": {"item": f"x{depth}", "in": [1, 2], "do": random_node(draw, depth - 1)}}
    else:
        children = [random_node(draw, depth - 1) for _ in range(draw.randint(1, 3))]
        node = {draw.choice(COMPOSITES.split()): children}
    handler = lambda: random_node(draw, max(depth - 2, 0)) if depth else {"fail": "no"}  # noqa: E731
    modifiers = {
        "optional": lambda: {"optional": True},
        **{
            key: lambda key=key: {key: f"{'not ' * (key == 'while')}({random_condition(draw)})"}
            for key in ("skip_if", "while", "until")
        },
        "repeat": lambda: {"repeat": 2},
        "timeout": lambda: {"timeout": 0.07},
        "attempts": lambda: {"attempts": 2, "recovery": handler()},
        "finally": lambda: {"finally": handler()},
        "interrupt": lambda: {"interrupt": {"when": random_condition(draw), "do": handler()}},
    }
    for name, make in modifiers.items():
        node |= make() if draw.random() < (0.3 if name == "interrupt" else 0.15) else {}
    return node


class Witness(Watcher):
    """Reads each node's status from the tree itself, after every tick and at the end."""

    def started(self, execution):
        self.nodes = [n for n in execution.root.iterate() if isinstance(n, Node) and n.reports]
        self.seen = []

    def standing(self):
        return {
            node.spec.id: "suspended" if node.is_suspended else WORDS[node.status.name]
            for node in self.nodes
            if node.has_run
        }

    def ticked(self, execution):
        self.seen.append((execution.run.time, self.standing()))


@pytest.mark.parametrize("seeds", [range(n, 300, 3) for n in range(3)], ids=str)
def test_each_status_in_the_record_of_a_random_tree_is_true(recorded, tmp_path, seeds):
    kinds = set()
    for seed in seeds:
        draw, witness = random.Random(seed), Witness()
        tree = {"reactive_fallback": [random_node(draw, 3), {"wait": 1}]}
        record = recorded(json.dumps({"time_limit": 0.3, "tree": tree}), watchers=[witness])
        (tmp_path / "run.mcap").unlink()
        for time, standing in [*witness.seen[:-1], (1, witness.standing())]:
            said = {each.node: each.status for each in record.changes if each.time <= time}
            assert said == standing, (seed, time)
            kinds |= set(said.values())
    assert kinds == {"suspended", *WORDS.values()}


def test_a_node_that_fails_while_suspended_is_recorded_as_failed(recorded):
    record = recorded("""
        tree:
          reactive_fallback:
            - {wait: 1 s, name: work, interrupt: {when: time > 0.05 s, do: {fail: empty}}}
            - wait: 0.1 s
    """)
    assert [each.status for each in record.changes if each.path.endswith("work")][-1] == "failure"
