"""Values and signals as C writes them."""

import math
import string

from ..layout import Signal

# With no quote, backslash, question mark (for trigraphs), star or slash.
_PLAIN = frozenset((string.ascii_letters + string.digits + " '(),-.:_").encode())


def c_string(text: str) -> str:
    """An octal escape has three digits at most, so it cannot swallow the character after it."""
    data = text.encode(errors="replace")
    return '"' + "".join(chr(byte) if byte in _PLAIN else f"\\{byte:03o}" for byte in data) + '"'


def c_double(value: float | None) -> str:
    if value is None:
        return "NAN"
    if math.isinf(value):
        return "INFINITY" if value > 0 else "-INFINITY"
    return repr(float(f"{value:.12g}"))


def c_type(signal: Signal) -> str:
    if signal.steps:
        return "double"
    return "bool" if signal.bits == 1 else "uint32_t"


def is_member(signal: Signal) -> bool:
    """Whether a message's struct holds it. Packing fills in the others."""
    return signal.name != "crc" and not signal.name.startswith("reserved_")
