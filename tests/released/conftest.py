"""The releases that both promises are tested against, taken from git."""

import io
import os
import subprocess
import zipfile

import pytest

from harvest_course.notebooks import ROOT

RELEASES = ["8442977"]


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """A folder that holds a released commit's files."""
    command = ["git", "archive", "--format=zip", request.param]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"Release {request.param} is not in this copy's git history.")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder
