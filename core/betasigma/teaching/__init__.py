"""The experiments behind the lessons. They serve the Learn tab, and are not part of the public API."""
