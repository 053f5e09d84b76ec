"""The course's commands: open, copy and refresh. No notebook imports this package."""
