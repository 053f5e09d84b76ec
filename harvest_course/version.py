"""The version of the course. pyproject.toml reads it from here."""

VERSION = "1.1.0"
