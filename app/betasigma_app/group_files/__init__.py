"""The group's own files, given by `--data`: safe access to them, and a widget to choose among them."""

from betasigma_app.group_files.folder import GroupFolder
from betasigma_app.group_files.picker import GroupPicker

__all__ = ["GroupFolder", "GroupPicker"]
