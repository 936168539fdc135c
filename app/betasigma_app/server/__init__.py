"""The web server. Importing this package does not import Panel."""

from betasigma_app.server.notebook import Dashboard, show

__all__ = ["Dashboard", "show"]
