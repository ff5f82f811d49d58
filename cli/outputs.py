"""Opens the files that commands export, without destroying anything that they did not make."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .exits import refuse

_SOURCE_SUFFIXES = (".yaml", ".yml", ".py", ".urdf", ".xacro", ".mjcf")
_BYTES_READ = 100_000
_YAML_KEYS = "tree|subtrees|world|tests|joints|links?|servos?|port|image"
_INPUTS = {
    "a record": r"\A.MCAP0\r\n",
    "a picture": r"\A(.PNG\r\n|P[1-6]\s)",
    "a robot's description": r"\A\s*(<[?!].*?>\s*)*+<(robot|mujoco(include)?|sdf)[\s>]",
    "a YAML file": rf"\A(?!\s*<).*(^[ \t]*|[{{,]\s*)[\"']?({_YAML_KEYS})[\"']?:\s",
    "a sweep's table": r"\Aseed,status,",
}
"""What each kind of file that people keep looks like."""
_EXPORTED_CSV = re.compile(r"time,[^\n]*\brobot\.x,")


def protect_inputs(output: Path) -> None:
    """Exit with an error if writing `output` would destroy a record or a file that the user wrote.

    An earlier output may be replaced.
    """
    if not output.is_file():
        return
    with output.open("rb") as file:
        # Dropping the zeros and the byte-order mark makes UTF-16 read like any other text.
        start = file.read(_BYTES_READ).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    text = start.decode("latin-1")
    for kind, pattern in () if _EXPORTED_CSV.match(text) else _INPUTS.items():
        if re.search(pattern, text, re.DOTALL | re.MULTILINE | re.IGNORECASE):
            refuse(f"{output} is {kind}, and would be lost. Choose another name")
    if output.suffix.lower() in _SOURCE_SUFFIXES:
        refuse(f"{output} would be overwritten, and lost. Choose another name for the output")


@contextmanager
def output_file(name: str) -> Iterator[TextIO]:
    """Open a file to write, and print its name afterwards. `-` is standard output."""
    if name == "-":
        yield sys.stdout
        return
    from ..core.safe_writing import replacing

    protect_inputs(Path(name))
    with replacing(Path(name)) as file:
        text = io.TextIOWrapper(file, "utf-8", "replace", newline="", write_through=True)
        yield text
        text.detach()
    print(name)
