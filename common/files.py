"""Writing a file atomically."""

from pathlib import Path


def write_whole(path: Path, text: str | bytes) -> None:
    """Whenever the process dies, `path` holds either its old text or all of the new."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(text if isinstance(text, bytes) else text.encode(errors="replace"))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
