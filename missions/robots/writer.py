"""Writes a robot as the YAML that reads back as the same robot."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...core.descriptions.robot import Robot
from ...core.diagnostics import Source
from ...core.quantities.kinds import Kind
from ...core.quantities.parameters import parameters_of
from ...core.quantities.units import si_symbol
from ...core.spelling import find_name
from ..library import bundled
from ..parsing.document import YamlMap, read_document
from ..parsing.files import resolve_path
from ..parsing.problems import Problems
from .loader import is_xml

_MAX_INLINE_WIDTH = 92
_GAIT_DIGITS = 3


def robot_text(
    robot: Robot, original: Source | None = None, section: str = "gaits", out: Path | None = None
) -> str:
    """The text of a robot file.

    With the `original` robot file, only one `section` changes, so comments and units are kept.
    `out` is where the text will be written.
    """
    is_kept = original and not is_xml(original) and not (out and _loses_base(original, out))
    kept = _around(original, section) if original and is_kept else None
    if kept is None:
        return "".join(f"{line}\n" for line in _lines(robot))
    before, after = kept
    named = any(re.match(r"(?i)name\s*:", line) for line in (*before, *after))
    name = [] if named else [f"name: {_value(robot.name)}"]
    inner = _lines(getattr(robot, section), _GAIT_DIGITS if section == "gaits" else 6)
    lines = (*before, f"{section}:", *(f"  {line}" for line in inner), *after)
    return "\n".join(("\n".join(lines).rstrip(), *name, ""))


def _loses_base(source: Source, out: Path) -> bool:
    """Whether the path after a robot file's `extends` would lead elsewhere from the file `out`."""
    root = read_document(source, Problems())
    entry = root.get("extends") if isinstance(root, YamlMap) else None
    base = getattr(entry.value, "text", "") if entry else ""
    if not base or find_name(base, bundled("robots")):
        return False
    path = Path(resolve_path(source, base)).resolve()
    return path != (out.parent / base).resolve() or path == out.resolve()


def _around(source: Source, section: str) -> tuple[list[str], list[str]] | None:
    """The lines of a robot file before and after a section, which may be missing.

    Returns None unless the file is a plain block of keys, to which another can be added.
    """
    root, lines = read_document(source, Problems()), list(source.lines)
    if not isinstance(root, YamlMap) or any(pair.key.column > 1 for pair in root.pairs.values()):
        return None
    starts = sorted(pair.key.line - 1 for pair in root.pairs.values())
    if any(re.match(r"(---|\.\.\.)", line) for line in lines[starts[0] :]):
        return None
    for name, (key, _) in root.pairs.items():
        if name.lower() == section:
            end = next((start for start in starts if start >= key.line), len(lines))
            while lines[end - 1][:1] in ("", "#"):  # These belong to what follows.
                end -= 1
            if any(re.search(r"(^|\s)&\w", line) for line in lines[key.line - 1 : end]):
                return None  # Another section may use that anchor.
            return lines[: key.line - 1], lines[end:]
    while not lines[-1].strip():
        lines.pop()
    return lines, []


def _lines(model: BaseModel, digits: int = 6) -> list[str]:
    """A description as lines of YAML, with each key that was given a value.

    A short mapping takes one line.
    """
    lines = []
    for name, parameter in parameters_of(type(model)).items():
        value = getattr(model, name) if name in model.model_fields_set else None
        if name == "link" and getattr(model, "links", None) and isinstance(model, Robot):
            continue  # It is their mean.
        if isinstance(value, BaseModel):
            inner = _lines(value, {"gaits": _GAIT_DIGITS, "fitted_to": 6}.get(name, digits))
            inline = f"{name}: {{{', '.join(inner)}}}"
            if len(inline) > _MAX_INLINE_WIDTH or any(line.endswith((":", "}")) for line in inner):
                lines += [f"{name}:", *(f"  {line}" for line in inner)]
            elif inner:
                lines.append(inline)
        elif name == "links" and value:
            lines += [f"{name}:", *(f"  - {{{', '.join(_lines(each))}}}" for each in value)]
        elif value not in (None, ""):
            lines.append(f"{name}: {_value(value, parameter.kind, digits)}")
    return lines


def _value(value: Any, kind: Kind | None = None, digits: int = 6) -> str:
    if isinstance(value, float):
        symbol = si_symbol(kind.dimension) if kind else ""
        return f"{value:.{digits}g} {symbol}".rstrip()
    if isinstance(value, str) and re.fullmatch(r"(?!(?i:null)$)[A-Za-z]\w*", value):
        return value
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False)
