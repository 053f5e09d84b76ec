"""Pictures as PNG files: small ones to be stored in a notebook, and quick ones for the sliders."""

import io
import struct
import zlib

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

SHOWN_DPI = 100
_STORED_DPI = 150  # more than is shown, so that a figure is sharp on a dense screen
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_EIGHT_BIT_RGBA = bytes([8, 6, 0, 0, 0])  # bit depth, colour type, compression, filtering, interlacing


def small_png(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """Return the figure in 256 colours, a third of the usual size, and the width at which to show it."""
    full = io.BytesIO()
    figure.savefig(
        full,
        format="png",
        dpi=_STORED_DPI,
        bbox_inches="tight",
        facecolor="white",
        pil_kwargs={"compress_level": 0},
    )
    image = Image.open(full).convert("RGB")
    image = image.quantize(256, Image.Quantize.MAXCOVERAGE)
    small = io.BytesIO()
    image.save(small, "png", optimize=True)
    width = round(image.width * SHOWN_DPI / _STORED_DPI)
    return small.getvalue(), {"width": width}


def quick_png(pixels: np.ndarray) -> bytes:
    """Encode pixels (height x width x RGBA) with no filter and light compression: faster than Pillow."""
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # each row opens with its filter, 0
    rows[:, 1:] = pixels.reshape(height, -1)
    header = _chunk(b"IHDR", struct.pack(">II", width, height) + _EIGHT_BIT_RGBA)
    picture = _chunk(b"IDAT", zlib.compress(rows.data, level=1))
    return _SIGNATURE + header + picture + _chunk(b"IEND", b"")


def _chunk(kind: bytes, body: bytes) -> bytes:
    length = len(body).to_bytes(4)
    checksum = zlib.crc32(kind + body).to_bytes(4)
    return length + kind + body + checksum
