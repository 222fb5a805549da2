"""Firefox and WebKit behind one small interface. Neither can reach beyond this computer.

For a screenshot: python -m tests.other_browsers firefox|webkit URL FILE.png [WIDTH HEIGHT]
"""

import base64
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from selenium.webdriver import Remote, WebKitGTKOptions
from selenium.webdriver.common.proxy import Proxy
from selenium.webdriver.remote.command import Command
from selenium.webdriver.remote.file_detector import UselessFileDetector

from tests.harness import LAPTOP

# The Debian package of each program that a browser needs.
PACKAGES = {
    "firefox": {"firefox-esr": "firefox-esr"},
    "webkit": {"WebKitWebDriver": "webkit2gtk-driver", "xvfb-run": "xvfb", "xauth": "xauth"},
}
FIREFOX_PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.update.disabledForTesting": True,
    "app.normandy.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "toolkit.telemetry.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}


def missing_packages(name):
    return [package for program, package in PACKAGES[name].items() if not shutil.which(program)]


def until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return result


class Browser(NamedTuple):
    driver: Any  # Marionette's or Selenium's
    visit: Callable[[str], None]
    run: Callable[[str], object]
    perform: Callable[[list], None]
    png: Callable[[], str]  # in base 64

    def evaluate(self, expression):
        return self.run(f"return {expression}")

    def wait_until(self, expression):
        return until(lambda: self.evaluate(expression), expression)

    def find(self, selector):
        """Wait for an element, and return it to `click` or `send_keys` to."""
        return until(lambda: self.driver.find_elements("css selector", selector), selector)[0]

    def mouse(self, *steps):
        """Take steps with the real pointer: "down", "up", or an (x, y) to move to."""
        actions = [
            {"type": f"pointer{step.title()}", "button": 0}
            if isinstance(step, str)
            else {"type": "pointerMove", "x": round(step[0]), "y": round(step[1]), "duration": 20}
            for step in steps
        ]
        kind = {"type": "pointer", "id": "mouse", "parameters": {"pointerType": "mouse"}}
        self.perform([kind | {"actions": actions}])

    def resize(self, width, height):
        """Size the page, as far as the browser lets its window shrink."""
        extra_width, extra_height = self.evaluate(
            "[outerWidth - innerWidth, outerHeight - innerHeight]"
        )
        self.driver.set_window_rect(width=width + extra_width, height=height + extra_height)

    def screenshot(self, path):
        Path(path).write_bytes(base64.b64decode(self.png()))


@contextmanager
def _running(command, home, **variables):
    """Run a program and its children until the block ends, with no settings but ours."""
    variables |= {"PATH": os.environ["PATH"], "HOME": home, "TMPDIR": home, "LANG": "C.UTF-8"}
    process = subprocess.Popen(command, env=variables, start_new_session=True)
    try:
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


@contextmanager
def _firefox(home):
    # This is imported here because it is not installed on macOS, where the versions that it
    # requires clash with ours.
    from marionette_driver.marionette import Marionette

    lines = (f'user_pref("{k}", {json.dumps(v)});\n' for k, v in FIREFOX_PREFERENCES.items())
    Path(home, "user.js").write_text("".join(lines))
    command = ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", home]
    with _running(command, home, MOZ_DISABLE_NONLOCAL_CONNECTIONS="1"):
        port_file = Path(home, "MarionetteActivePort")
        port = until(lambda: port_file.exists() and port_file.read_text(), "Firefox")
        driver = Marionette("127.0.0.1", port=int(port))
        driver.start_session({"strictFileInteractability": False})
        try:
            yield Browser(
                driver,
                driver.navigate,
                lambda script: driver.execute_script(script, sandbox=None),
                driver.actions.perform,
                lambda: driver.screenshot(full=False),
            )
        finally:
            driver.delete_session()


def _listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _webkit(home):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    screen = "--server-args=-screen 0 1920x1200x24"
    command = ["xvfb-run", "-a", screen, "WebKitWebDriver", f"--port={port}"]
    with socket.socket() as refusing_proxy, _running(command, home):
        # Every other host is sent to a proxy that refuses all connections.
        refusing_proxy.bind(("127.0.0.1", 0))
        proxy = f"127.0.0.1:{refusing_proxy.getsockname()[1]}"
        options = WebKitGTKOptions()
        options.proxy = Proxy({"httpProxy": proxy, "sslProxy": proxy, "noProxy": ["127.0.0.1"]})
        until(lambda: _listens(port), "WebKitWebDriver")
        address = f"http://127.0.0.1:{port}"
        with Remote(address, options=options, file_detector=UselessFileDetector()) as driver:
            yield Browser(
                driver,
                driver.get,
                driver.execute_script,
                lambda actions: driver.execute(Command.W3C_ACTIONS, {"actions": actions}),
                driver.get_screenshot_as_base64,
            )


@contextmanager
def launch(name, width=LAPTOP["width"], height=LAPTOP["height"]):
    """Run "firefox" or "webkit" with a fresh profile until the block ends."""
    missing = missing_packages(name)
    assert not missing, f"{name} needs Debian's {', '.join(missing)}"
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        {"firefox": _firefox, "webkit": _webkit}[name](home) as browser,
    ):
        browser.resize(width, height)
        yield browser


if __name__ == "__main__":
    browser_name, url, file, *size = sys.argv[1:]
    with launch(browser_name, *map(int, size)) as launched:
        launched.visit(url)
        launched.wait_until("!document.querySelector('main[aria-busy=true]')")
        time.sleep(2)  # Plotly draws last
        launched.screenshot(file)
