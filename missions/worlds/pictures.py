"""Reads the picture of a floor plan. Its size is checked from its header, before it is decoded."""

import re
import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_CELLS = 25_000_000
"""The most pixels in a picture, such as 5,000 × 5,000. Reading that many takes about 600 MB."""
MAX_PICTURE_BYTES = 200_000_000
"""Enough for the largest picture as a PGM in text, or in colour with 16 bits."""

_GAP = rb"(?:\s|#[^\r\n]*+)++"
_NETPBM = re.compile(rb"P([1-6])%b(\d{1,12})%b(\d{1,12})" % (_GAP, _GAP))
_MAXVAL = re.compile(rb"%b(\d{1,5})(?:#[^\r\n]*)?\s" % _GAP)
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_DAMAGED = "is damaged or cut short"

Levels = NDArray[np.floating]


class Picture(NamedTuple):
    """Two (rows, columns) arrays from 0 to 1, with the top row first."""

    shade: Levels
    """The mean of each pixel's colours: 0 is black."""
    opacity: Levels


def check_size(data: bytes) -> None:
    """Raise ValueError, whose text follows the file's name, unless its header is acceptable."""
    try:
        width, height = _size_of(data)
    except (struct.error, IndexError):
        raise ValueError(_DAMAGED) from None
    if not width * height:
        raise ValueError("has no pixels")
    if width * height > MAX_CELLS:
        raise ValueError(
            f"has {width:,} × {height:,} pixels, and the most is {MAX_CELLS:,} in all, such as "
            "5,000 × 5,000. Crop it, or scale it down and raise the resolution to match"
        )


def decode_picture(data: bytes) -> Picture:
    """Decode a PGM, PPM, PBM, PNG, BMP or JPEG. Raises ValueError, as `check_size` does."""
    check_size(data)
    header = _NETPBM.match(data)
    if header and header[1] in b"2356":
        pixels, white = _netpbm_pixels(data, header)
    else:
        pixels = _opencv_pixels(data)
        white = np.iinfo(pixels.dtype).max
    has_alpha = pixels.shape[2] in (2, 4)
    colours = pixels[..., :-1] if has_alpha else pixels
    shade = colours.sum(axis=2, dtype=np.float32) / np.float32(white * colours.shape[2])
    opacity = pixels[..., -1] / np.float32(white) if has_alpha else np.float32(1)
    return Picture(shade, np.broadcast_to(opacity, shade.shape))


def _size_of(data: bytes) -> tuple[int, int]:
    """The width and the height that a picture's header states."""
    if header := _NETPBM.match(data):
        return int(header[2]), int(header[3])
    if data.startswith(b"\x89PNG"):
        return struct.unpack_from(">II", data, 16)
    if data.startswith(b"BM"):
        width, height = struct.unpack_from("<HH" if data[14] == 12 else "<ii", data, 18)
        return abs(width), abs(height)
    if data.startswith(b"\xff\xd8"):
        at = 2
        while data[at + 1] not in _JPEG_FRAMES:
            at += 2 + struct.unpack_from(">H", data, at + 2)[0]
        height, width = struct.unpack_from(">HH", data, at + 5)
        return width, height
    if data.startswith(b"version https://git-lfs"):
        raise ValueError("is only a pointer to a picture. Fetch that with git lfs pull")
    raise ValueError("is not a PGM, PNG, BMP or JPEG picture")


def _netpbm_pixels(data: bytes, header: re.Match[bytes]) -> tuple[np.ndarray, int]:
    """A PGM's or PPM's (rows, columns, channels) pixels, and the value of white.

    OpenCV is not used, since it scales some of these by their `maxval` and others not.
    """
    maxval = _MAXVAL.match(data, header.end())
    if maxval is None or not 0 < (white := int(maxval[1])) < 2**16:
        raise ValueError(_DAMAGED)
    shape = int(header[3]), int(header[2]), 3 if header[1] in b"36" else 1
    count, body = shape[0] * shape[1] * shape[2], data[maxval.end() :]
    try:
        if header[1] in b"23":
            values = np.fromstring(re.sub(rb"#[^\r\n]*", b"", body), np.uint16, sep=" ")[:count]
        else:
            dtype = np.dtype("u1" if white < 256 else ">u2")
            # A header that was written as text on Windows ends with two characters.
            is_crlf = maxval[0].endswith(b"\r") and len(body) == count * dtype.itemsize + 1
            values = np.frombuffer(body, dtype, count, offset=int(is_crlf))
        return values.reshape(shape), white
    except ValueError:
        raise ValueError(_DAMAGED) from None


def _opencv_pixels(data: bytes) -> np.ndarray:
    """(rows, columns, channels) pixels, of 8 or 16 bits."""
    from ...drivers.vision.opencv import cv2

    try:
        pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    except cv2.error:
        pixels = None
    if pixels is None:
        raise ValueError(_DAMAGED)
    return np.atleast_3d(pixels)
