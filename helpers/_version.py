"""The version of the course. pyproject.toml reads it from here."""

VERSION = "1.0.0"
