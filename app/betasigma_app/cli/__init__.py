"""The `betasigma` command."""

from betasigma_app.cli.dispatch import main

__all__ = ["main"]
