"""The MJCF of a world's shapes."""

from collections.abc import Sequence

from ...core.descriptions.parts import SCANNER_HEIGHT
from ...core.descriptions.shapes import Shape
from ...core.descriptions.terrain import Slab, ground_height

SCANNED_GROUP = 1
"""The MuJoCo group of the shapes that the scanner can hit: not the floor, nor the robot."""


def scenery(shapes: Sequence[Shape], ground: Sequence[Slab]) -> str:
    """What goes in `<worldbody>`: a geom `shapeN` for each, in a mocap body if it moves."""
    return "".join(_geom(number, shape, ground) for number, shape in enumerate(shapes))


def _geom(number: int, shape: Shape, ground: Sequence[Slab]) -> str:
    is_low = shape.role == "rubble"
    is_low = is_low and shape.top - ground_height(ground, shape.centre[:2]) <= SCANNER_HEIGHT
    sizes = shape.half_sizes if shape.form == "box" else shape.half_sizes[1:]
    (a, b, c), (x, y, z) = shape.z_axis, shape.x_axis
    y_axis = b * z - c * y, c * x - a * z, a * y - b * x
    geom = (
        f'<geom name="shape{number}" type="{shape.form}" size="{_words(sizes)}" '
        f'xyaxes="{_words(shape.x_axis + y_axis)}" group="{0 if is_low else SCANNED_GROUP}"'
    )
    if shape.friction is not None:  # Of two shapes, that of higher priority sets the friction.
        geom += f' friction="{shape.friction}" priority="1"'
    if shape.speed:
        return f'<body mocap="true" pos="{_words(shape.centre)}">{geom}/></body>'
    return f'{geom} pos="{_words(shape.centre)}"/>'


def _words(numbers: Sequence[float]) -> str:
    return " ".join(map(str, numbers))
