"""Maintenance of the course's own files. None of this is in the wheel."""
