"""Random trees must go tick for tick as they do in BehaviorTree.CPP's own engine."""

import itertools
import random

import behaviortreepy as reference

TAGS = {
    "sequence": "Sequence",
    "fallback": "Fallback",
    "reactive_sequence": "ReactiveSequence",
    "reactive_fallback": "ReactiveFallback",
}
ANSWERS = {
    "S": reference.NodeStatus.SUCCESS,
    "F": reference.NodeStatus.FAILURE,
    "R": reference.NodeStatus.RUNNING,
}


def random_tree(draw, depth, scripts):
    """The same tree as a mission's node and as XML."""
    kind = draw.choice([*TAGS, *TAGS, "invert", "leaf", "leaf"]) if depth else "leaf"
    if kind == "leaf":
        name = f"leaf{len(scripts)}"
        scripts[name] = "".join(draw.choices("SFRR", k=draw.randint(1, 5)))
        node, xml = {"say": {"id": name, "script": scripts[name]}}, f'<Say name="{name}"/>'
    elif kind == "invert":
        child, inner = random_tree(draw, depth - 1, scripts)
        node, xml = {"invert": child}, f"<Inverter>{inner}</Inverter>"
    else:
        children = [random_tree(draw, depth - 1, scripts) for _ in range(draw.randint(1, 3))]
        node = {kind: [child for child, _ in children]}
        xml = f"<{TAGS[kind]}>{''.join(inner for _, inner in children)}</{TAGS[kind]}>"
    if draw.random() < 0.15:
        return node | {"optional": True}, f"<ForceSuccess>{xml}</ForceSuccess>"
    return node, xml


def reference_tree(xml, scripts, events):
    answers = {name: itertools.cycle(script) for name, script in scripts.items()}

    def running(node):
        return ANSWERS[next(answers[node.name()])]

    def start(node):
        events.append(("start", node.name()))
        return running(node)

    factory = reference.BehaviorTreeFactory()
    factory.register_simple_stateful_action(
        "Say", start, running, lambda node: events.append(("halt", node.name()))
    )
    text = f'<root BTCPP_format="4"><BehaviorTree ID="main">{xml}</BehaviorTree></root>'
    return factory.create_tree_from_text(text)


def test_random_trees_match(scripted, events):
    halts = 0
    for seed in range(300):
        scripts, expected = {}, []
        node, xml = random_tree(random.Random(seed), 4, scripts)
        ours, theirs = scripted(node), reference_tree(xml, scripts, expected)
        for tick in range(12):
            assert ours.tick().name == theirs.tick_exactly_once().name, (seed, tick, xml)
            assert [event for event in events if event[0] != "end"] == expected, (seed, tick, xml)
        halts += sum(kind == "halt" for kind, _ in expected)
        theirs.halt_tree()
    assert halts > 150
