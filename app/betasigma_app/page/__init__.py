"""The dashboard: one state for each visitor, and the views that follow it."""

from betasigma_app.page.layout import build_page
from betasigma_app.page.state import State

__all__ = ["State", "build_page"]
