"""Take the manual's screenshots again: `python -m benchmarks.screenshots`."""

import tempfile

from playwright.sync_api import sync_playwright

from tests.app.browser import ROOT, Server, Visitor, launch

STEPS = {
    "data": "Omics",
    "method": "Skip to method",
    "results": "Run analysis",
    "compare": "Compare",
}


def main() -> None:
    with tempfile.TemporaryDirectory() as cache, sync_playwright() as playwright:
        server = Server(cache)
        try:
            visitor = Visitor(launch(playwright), server)
            for name, button in STEPS.items():
                if name == "method":
                    visitor.open("Times")
                visitor.click(button)
                visitor.page.mouse.move(640, 10)
                visitor.page.wait_for_timeout(1500)
                visitor.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
        finally:
            server.stop()


if __name__ == "__main__":
    main()
