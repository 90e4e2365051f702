"""`python -m hydrail` is the `hydrail` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
