"""The dashboard, the server and the command line."""
