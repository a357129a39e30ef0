"""The `gpusched` command: one file per command, and what they share."""

from gpusched.cli.app import main

__all__ = ["main"]
