"""Encode pictures as PNG, on all cores. OpenCV and Pillow use one, while all else is done."""

import struct
import zlib

import numpy as np

from imgmaze.core.arrays import Bytes, Rgb
from imgmaze.core.threads import in_parallel

STRIP_BYTES = 1 << 20
"""Each strip of rows is compressed by itself."""
_SIGNATURE, _ZLIB_START, _LAST_BLOCK = b"\x89PNG\r\n\x1a\n", b"\x78\x01", b"\x03\x00"
_TRUECOLOUR, _UP_FILTER = 2, 2


def encode_png(picture: Rgb) -> bytes:
    height, width = picture.shape[:2]
    rows = picture.reshape(height, 3 * width)
    lines = np.empty((height, 1 + 3 * width), np.uint8)
    lines[:, 0], lines[0, 1:] = _UP_FILTER, rows[0]
    np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
    strips = in_parallel(_deflated, np.array_split(lines, lines.size // STRIP_BYTES + 1))
    checksum = struct.pack(">I", zlib.adler32(lines.data))
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 8, _TRUECOLOUR, 0, 0, 0),
        b"IDAT": b"".join([_ZLIB_START, *strips, _LAST_BLOCK, checksum]),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(_chunk(name, data) for name, data in chunks.items())


def _deflated(lines: Bytes) -> bytes:
    """Blocks that end on a whole byte, so that those of the next strip can follow them."""
    packer = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=zlib.Z_RLE)
    return packer.compress(lines.ravel().data) + packer.flush(zlib.Z_SYNC_FLUSH)


def _chunk(name: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(data, zlib.crc32(name))
    return b"".join([struct.pack(">I", len(data)), name, data, struct.pack(">I", checksum)])
