"""Run nbval under the conditions in which `refresh` stored the outputs. pyproject.toml loads this."""

import os
from collections.abc import Generator
from typing import Any
from unittest import mock

import pytest

from harvest_course.notebooks import is_bare_widget, kernel_environment


def pytest_configure(config: pytest.Config) -> None:
    """Keep a notebook's cells in one process: xdist's default would scatter them among kernels."""
    if getattr(config.option, "dist", "no") in ("load", "worksteal"):
        config.option.dist = "loadscope"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item: pytest.Item) -> Generator[None, None, None]:
    """Start a notebook's kernel on this checkout, and leave progress bars out of a cell's comparison."""
    if item.path.suffix != ".ipynb":
        return (yield)
    _ignore_bare_widgets(item)
    with mock.patch.dict(os.environ, kernel_environment(), clear=True):
        return (yield)


def _ignore_bare_widgets(cell: Any) -> None:
    compare = cell.compare_outputs
    cell.compare_outputs = lambda new, stored: compare(
        [out for out in new if not is_bare_widget(out)], stored
    )
