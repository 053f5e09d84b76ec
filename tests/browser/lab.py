"""Start the course as the README says, on a copy of the lessons, and drive it in Chromium."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
PATIENCE = 300  # seconds: a bound against hanging, not a test of speed

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},  # follow the browser's light or dark
    "docmanager-extension/plugin": {"autosave": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # draw every cell, not only those in view
}


@contextlib.contextmanager
def course(folder):
    """Run `python start.py` and yield its address and token."""
    for name in ("notebooks", "data"):
        shutil.copytree(ROOT / name, folder / "course" / name)
    for name, settings in SETTINGS.items():
        path = folder / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    places = ["JUPYTERLAB_WORKSPACES_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
    variables = {name: str(folder / name.lower()) for name in places}
    variables["JUPYTERLAB_SETTINGS_DIR"] = str(folder / "settings")
    options = ["--no-browser", "--port=0", f"--notebook-dir={folder / 'course'}", "--expose-app-in-browser"]
    log = folder / "server.log"
    with log.open("wb") as file:
        command = [sys.executable, "start.py", *options]
        server = subprocess.Popen(command, cwd=ROOT, env=os.environ | variables, stdout=file, stderr=file)
    try:
        address, token = _wait_for_address(server, log)
        yield address, token
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        direct.open(f"{address}/api/shutdown?token={token}", data=b"", timeout=PATIENCE).close()
        server.wait(PATIENCE)
    finally:
        server.terminate()
        server.wait(PATIENCE)


def _wait_for_address(server, log):
    deadline = time.monotonic() + 3 * PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"(http://127\.0\.0\.1:\d+)/\S*token=(\w+)\s", log.read_text(errors="replace")):
            return found.groups()
        time.sleep(0.2)
    raise AssertionError(f"JupyterLab did not start:\n{log.read_text(errors='replace')}")


@contextlib.contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


@contextlib.contextmanager
def lesson(browser, server, path, theme="light", height=768):
    """Open a notebook at laptop width, and yield the page once all its cells are drawn."""
    address, token = server
    page = browser.new_page(viewport={"width": 1366, "height": height}, color_scheme=theme)
    page.set_default_timeout(PATIENCE * 1000)
    relative = path.relative_to(ROOT).as_posix()
    page.goto(f"{address}/lab/tree/{relative}?reset&token={token}")
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    prose = sum(cell["cell_type"] == "markdown" for cell in cells)
    expect(page.locator(".jp-MarkdownCell .jp-RenderedMarkdown")).to_have_count(prose)
    yield page
    page.close()


def run_all(page):
    """Wait for the kernel, choose Run All Cells from the menu, and wait for the last cell."""
    kernel = "window.jupyterapp.shell.currentWidget.sessionContext.session?.kernel"
    page.wait_for_function(f"() => {kernel}?.connectionStatus == 'connected' && {kernel}.status == 'idle'")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    waiting = page.locator(".jp-InputPrompt", has_text="*")
    expect(waiting.last).to_be_attached()
    expect(waiting).to_have_count(0)
