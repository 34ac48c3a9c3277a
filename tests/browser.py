"""Real JupyterLab in headless Chromium."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers import PATH
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)

SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Every cell is in the page, however far it is scrolled.
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}


@contextmanager
def chromium(width=1100, height=900):
    names = (os.environ.get("QTEACH_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("Chromium is not installed; set QTEACH_BROWSER to its path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(60_000)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), lambda route: route.abort())
        try:
            yield page
        finally:
            browser.close()


@contextmanager
def jupyter(folder, scratch, command=(sys.executable, "-m", "jupyterlab"), env=None, dark=False):
    """Serve `folder` on loopback, and yield a function from a path to its URL."""
    theme = {"theme": "JupyterLab Dark" if dark else "JupyterLab Light"}
    for name, values in {**SETTINGS, "@jupyterlab/apputils-extension/themes": theme}.items():
        path = Path(scratch, "settings", f"{name}.jupyterlab-settings")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        *(f"--IdentityProvider.token=t{token}", "--LabApp.expose_app_in_browser=True"),
        "--LabApp.extension_manager=readonly",
    ]
    variables = {
        **os.environ,
        "PATH": PATH,
        "JUPYTERLAB_SETTINGS_DIR": str(Path(scratch, "settings")),
        "JUPYTERLAB_WORKSPACES_DIR": str(Path(scratch, "workspaces")),
        "JUPYTER_DATA_DIR": str(Path(scratch, "data")),
        **(env or {}),
    }
    log = Path(scratch, "jupyter.log")
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *options], cwd=folder, env=variables, stdout=output, stderr=output
        )

    def url(path):
        return f"http://127.0.0.1:{port}/{path}?token=t{token}"

    try:
        for _ in range(600):
            assert server.poll() is None, log.read_text()
            try:
                urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    url("api")
                ).close()
                break
            except OSError:
                time.sleep(0.1)
        yield url
    finally:
        server.terminate()
        try:
            server.wait(5)
        except subprocess.TimeoutExpired:  # it can hang on a kernel that is still starting
            server.kill()


def wait_for_kernel(page):
    page.wait_for_function(
        """() => {
            const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
            return kernel?.status === 'idle' && kernel.connectionStatus === 'connected';
        }"""
    )


def command(page, name):
    page.evaluate("name => window.jupyterapp.commands.execute(name).then(() => {})", name)


def open_and_run(page, url):
    page.goto(url)
    wait_for_kernel(page)
    command(page, "notebook:run-all-cells")


def restart_kernel(page):
    page.evaluate("() => window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    wait_for_kernel(page)
    command(page, "notebook:clear-all-cell-outputs")


def cell(page, cell_id):
    place = page.evaluate(
        "id => window.jupyterapp.shell.currentWidget.content.widgets"
        ".findIndex(cell => cell.model.id === id)",
        cell_id,
    )
    return page.locator(".jp-Notebook:visible .jp-Cell").nth(place)


def retype(page, cell_id, code):
    """Replace a cell's code from the keyboard, and run that cell alone."""
    cell(page, cell_id).locator(".cm-content").click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(code)
    page.keyboard.press("Control+Enter")
