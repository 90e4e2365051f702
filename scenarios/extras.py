"""Libraries that only an optional extra installs."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import InputError


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import into a message that names the extra."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the optional extra hydrail[{extra}], and {error.name} is missing. "
            f"In hydrail's checkout, install it with: pip install '.[{extra}]'"
        ) from error
