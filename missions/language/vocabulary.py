"""The node types that a tree may use: composites, leaves and subtrees."""

from dataclasses import dataclass
from functools import cache

from ...behaviors.leaf import Leaf
from ...behaviors.registry import Registry
from ...behaviors.tree.composites import COMPOSITES
from ...behaviors.tree.modifiers import MAY_BE_HIDDEN, MODIFIERS
from ...behaviors.tree.node import Node
from ...core.spelling import find_name
from ..library import bundled
from ..parsing.document import YamlMap, YamlNode, YamlScalar, read_document
from ..parsing.files import Files
from ..parsing.keys import match_keys, pairs_of
from ..parsing.problems import Problems
from .parameters import WrittenParameter, read_parameters

SUBTREE_KEYS = {
    "description": "One line about it.",
    "params": "Its parameters: `name: DEFAULT`, or `name: {type, default, help}`.",
    "variables": "Its own variables, which take these first values at each call.",
    "tree": "Its root node.",
}


@dataclass(frozen=True, eq=False)
class SubtreeDefinition:
    """One entry of `subtrees`, with its tree still as YAML."""

    key: YamlScalar
    description: str
    parameters: dict[str, WrittenParameter]
    tree: YamlNode | None
    variables: YamlNode | None

    @property
    def name(self) -> str:
        return self.key.text

    @property
    def shorthand(self) -> str | None:
        """Its only required parameter, whose value may be written in place of the mapping."""
        required = [name for name, each in self.parameters.items() if each.required]
        return required[0] if len(required) == 1 else None


NodeType = type[Node] | type[Leaf] | SubtreeDefinition


def read_subtrees(node: YamlNode | None, problems: Problems) -> list[SubtreeDefinition]:
    """Read a `subtrees` section. Their trees are checked later."""
    definitions = []
    for name, (key, value) in pairs_of(node, "subtrees", problems).items():
        owner = f"the subtree '{name}'"

        def explain_unknown(text: str, owner: str = owner) -> str | None:
            is_node = find_name(text, COMPOSITES) or find_name(text, MODIFIERS)
            return f"{owner} has no key '{text}'. Its nodes go under 'tree:'" if is_node else None

        errors_before = problems.errors
        pairs = match_keys(value, SUBTREE_KEYS, owner, problems, explain_unknown=explain_unknown)
        if "tree" not in pairs and problems.errors == errors_before:
            problems.error(key, f"{owner} needs 'tree'")
        values = {part: pair.value for part, pair in pairs.items()}
        parameters = read_parameters(values.get("params"), problems)
        description = getattr(values.get("description"), "text", "")
        tree, variables = values.get("tree"), values.get("variables")
        definitions.append(SubtreeDefinition(key, description, parameters, tree, variables))
    return definitions


@cache
def built_in_types() -> dict[str, NodeType]:
    """The built-in composites, leaves and subtrees, by name.

    The bundled subtrees use these, whatever a user's names may hide.
    """
    types: dict[str, NodeType] = {**COMPOSITES, **Registry.built_in().leaves}
    problems = Problems()
    for path in bundled("subtrees").values():
        root = read_document(Files().source(path, is_bundled=True), problems)
        assert isinstance(root, YamlMap)
        types |= {each.name: each for each in read_subtrees(root.pairs["subtrees"].value, problems)}
    problems.raise_errors()
    return types


def is_plugin(leaf: type[Leaf]) -> bool:
    """Whether a leaf is not built in, so that `check` cannot tell what it does."""
    return built_in_types().get(leaf.keyword) is not leaf


def vocabulary(
    registry: Registry, subtrees: list[SubtreeDefinition], problems: Problems
) -> dict[str, NodeType]:
    """Every node type that a mission may use, by name.

    A user's subtrees hide plugins' leaves, which hide the built-ins.
    """
    types = built_in_types() | registry.leaves
    for subtree in subtrees:
        name, key = subtree.name, subtree.key
        hidden = types.get(name)
        if find_name(name, MAY_BE_HIDDEN):
            problems.warn(key, f"the subtree '{name}' hides the modifier of that name")
        elif find_name(name, MODIFIERS):
            problems.error(key, f"'{name}' is a modifier, so a subtree cannot have that name")
            continue
        if isinstance(hidden, SubtreeDefinition) and not hidden.key.source.is_bundled:
            problems.error(key, f"the subtree '{name}' is already defined at {hidden.key}")
        elif hidden is not None:
            which = "built-in" if hidden is built_in_types().get(name) else "plugin's"
            problems.warn(key, f"the subtree '{name}' hides the {which} node of that name")
        types[name] = subtree
    return types
