"""Take a result away: files, figures and the report. Only `tab` and `restore` need the page."""
