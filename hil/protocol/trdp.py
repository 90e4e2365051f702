"""TRDP process-data framing (IEC 61375-2-3). It is the framing alone, and no certified stack.

Source of the header: TCNOpen's trdp_private.h, trdp_pdcom.c and vos_utils.c.
"""

import struct
import zlib

PORT = 17224
VERSION = 0x0100
PROCESS_DATA = 0x5064

# Sequence counter, version, type, comId, two topography counters, length, and three unused words.
_HEADER = struct.Struct(">IHHI8xI12x")
HEADER_BYTES = _HEADER.size + 4


def frame(sequence: int, com_id: int, dataset: bytes) -> bytes:
    header = _HEADER.pack(sequence % (1 << 32), VERSION, PROCESS_DATA, com_id, len(dataset))
    return header + _check(header) + _padded(dataset)


def unframe(datagram: bytes) -> tuple[int | None, bytes] | None:
    """The comId and the dataset, or None if damaged. Other kinds of TRDP have no comId here."""
    header, check = datagram[: _HEADER.size], datagram[_HEADER.size : HEADER_BYTES]
    if len(datagram) < HEADER_BYTES or check != _check(header):
        return None
    _, version, kind, com_id, length = _HEADER.unpack(header)
    dataset = datagram[HEADER_BYTES : HEADER_BYTES + length]
    if len(dataset) < length or datagram[HEADER_BYTES:] != _padded(dataset):
        return None
    return com_id if (version >> 8, kind) == (VERSION >> 8, PROCESS_DATA) else None, dataset


def _check(header: bytes) -> bytes:
    return zlib.crc32(header).to_bytes(4, "little")


def _padded(dataset: bytes) -> bytes:
    return dataset + bytes(-len(dataset) % 4)
