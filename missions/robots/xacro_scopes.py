"""Holds xacro's properties and macros, and decides which of them a name means."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..parsing.xml_elements import Element


class XacroError(Exception):
    """What is wrong with a piece of xacro. Whoever catches it knows the place."""


class Parameter(NamedTuple):
    """A macro's parameter. The name of one that takes a block begins with `*` or `**`."""

    name: str
    inherits: bool
    """Whether it defaults to the caller's property of the same name."""
    default: str


class Macro(NamedTuple):
    """A macro's definition."""

    body: Element
    parameters: list[Parameter]


@dataclass(eq=False)
class Lazy:
    """A property's value, which is worked out when it is first used."""

    work_out: Callable[[], Any]
    is_being_read: bool = False


class Scope:
    """The names of a whole file, of one call of a macro, or of a namespace.

    A macro sees the properties of its caller, or of its namespace if it is called through one.
    """

    def __init__(
        self,
        parent: "Scope | None" = None,
        values: Mapping[str, Any] | None = None,
        is_namespace: bool = False,
    ) -> None:
        self.parent, self.is_namespace = parent, is_namespace
        self.values = dict(values or {})
        """Its own properties. Blocks are among them, by their names with the stars."""
        # A namespace sees the properties outside it, but not the macros.
        self.macros: ChainMap[str, Macro | Scope] = (
            ChainMap() if parent is None or is_namespace else parent.macros.new_child()
        )
        """The macros that it can call, and the namespaces that hold more."""

    def __contains__(self, name: str) -> bool:
        return any(name in each.values for each in self._chain())

    def __getitem__(self, name: str) -> Any:
        """The value of the nearest property of that name. Raises XacroError."""
        owner = next((each for each in self._chain() if name in each.values), None)
        if owner is None:
            raise XacroError(f"there is no property or function '{name}'")
        if isinstance(lazy := owner.values[name], Lazy):
            if lazy.is_being_read:
                raise XacroError(f"the property '{name}' is defined in terms of itself")
            lazy.is_being_read = True
            try:
                owner.values[name] = lazy.work_out()
            finally:
                lazy.is_being_read = False
        return owner.values[name]

    def remove(self, name: str) -> None:
        """Remove a property from here and from every scope around."""
        for each in self._writable():
            each.values.pop(name, None)

    def target(self, word: str) -> "Scope | None":
        """The scope that a property's `scope` attribute means, or None if there is no such one."""
        scopes = self._writable()
        if word == "global":
            return scopes[-1]
        if word == "parent":
            # What a macro sets goes past its own namespace, to the file that included that.
            return next((s for s in scopes[1:] if self.is_namespace or not s.is_namespace), None)
        return self

    def find_macro(self, name: str) -> "tuple[Macro, Scope] | None":
        """The macro of a name such as `parts.wheel`, and the scope in which it is to be called."""
        *spaces, last = name.split(".")
        home = self
        for space in spaces:
            if not isinstance(home := home.macros.get(space), Scope):
                return None
        return (macro, home) if isinstance(macro := home.macros.get(last), Macro) else None

    def _chain(self) -> Iterator["Scope"]:
        scope = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def _writable(self) -> list["Scope"]:
        """This scope and those around it, without the outermost, which has the built-in names."""
        return list(self._chain())[:-1]
