"""Start the real server and drive it in Chromium. Shared by the browser tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("RHYTHMLAB_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
expect.set_options(timeout=120_000)


class Server:
    def __init__(self, cache, command=(sys.executable, "-m", "rhythm_app.launch"), folder=ROOT):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self._launch = [*command, "--port", str(self.port), "--no-browser"], folder, Path(cache)
        self.log = Path(cache) / "server.log"
        self.start()

    def start(self):
        command, folder, cache = self._launch
        environment = os.environ | {"RHYTHMLAB_CACHE": str(cache)}
        with self.log.open("a") as log:
            self._process = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=log, stderr=log
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=2).close()
                return
            except OSError:
                time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self):
        self._process.kill()
        self._process.wait()


def launch(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    webgl = ["--enable-unsafe-swiftshader", "--disable-gpu-compositing"]
    return playwright.chromium.launch(executable_path=CHROMIUM, args=quiet + webgl)


def new_context(browser):
    return browser.new_context(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")


class Visitor:
    """One person's browser, at a laptop's size."""

    def __init__(self, browser, server, path="", context=None):
        """A `context` that was used before has the page's scripts cached."""
        self.context = context or new_context(browser)
        self.page, self.server, self.clicks = self.context.new_page(), server, 0
        self.page.set_default_timeout(120_000)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.visit(path)

    def visit(self, path=""):
        self.page.goto(f"{self.server.url}/{path}")
        expect(self.page.locator("h1")).to_be_visible()
        self.settle()

    def settle(self):
        """Wait until the page has stayed idle for a moment."""
        self.page.wait_for_function(
            """() => {
                const app = document.querySelector('[data-testid=stApp]');
                const busy = app.dataset.testScriptState !== 'notRunning'
                    || document.querySelector('[data-testid=stSkeleton], [data-stale=true]');
                if (busy || !window.idleSince) window.idleSince = Date.now();
                const done = Date.now() - window.idleSince > 400;
                if (done) window.idleSince = 0;
                return done;
            }""",
            polling=50,
        )

    def button(self, name):
        return self.page.get_by_role("button").filter(has_text=name).locator("visible=true").first

    def press(self, locator):
        locator.click()
        self.clicks += 1
        self.settle()

    def click(self, name):
        self.press(self.button(name))

    def tap(self, text):
        """Click a tab, a checkbox's label or an expander."""
        self.press(self.page.get_by_text(text, exact=True).locator("visible=true").first)

    def open(self, title):
        self.press(
            self.page.get_by_test_id("stTopNavLink")
            .filter(has_text=title)
            .locator("visible=true")
            .first
        )

    def upload(self, path):
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            self.page.locator("input[type=file]").last.set_input_files(path)
        self.clicks += 2  # browse, and choose the file
        self.settle()

    def field(self, label):
        return self.page.locator(
            f'input[aria-label$="{label}"], textarea[aria-label="{label}"]'
        ).first

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Control+Enter" if "\n" in text else "Enter")
        self.settle()

    def select(self, label, *options):
        for option in options:
            self.field(label).click()
            self.field(label).fill(option)
            self.press(self.page.get_by_role("option", name=option, exact=True))
        self.page.keyboard.press("Escape")

    def download(self, name):
        with self.page.expect_download() as pending:
            self.button(name).click()
        self.clicks += 1
        return Path(pending.value.path()).read_bytes()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def errors(self):
        return self.page.locator(
            "[data-testid=stException], [data-testid=stAlertContentError]"
        ).all_inner_texts()
