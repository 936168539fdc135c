"""A series and its rows: what they hold, which are usable, and which are selected."""
