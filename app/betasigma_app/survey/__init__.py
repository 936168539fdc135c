"""The Survey tab: many files at once, drawn as in the paper."""

from betasigma_app.survey.tab import build_tab

__all__ = ["build_tab"]
