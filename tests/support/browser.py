"""Headless Chromium, watched for errors and for any request that leaves the page's own origin."""

import shutil
from contextlib import contextmanager

import pytest

HOSTILE = '<img src=x onerror="window.hit=1"></script><b>$x$</b>'


@contextmanager
def watched_page(origin):
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        page, troubles = browser.new_page(viewport={"width": 1400, "height": 1000}), []
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on(
            "request",
            lambda request: request.url.startswith((origin, "data:", "blob:")) or troubles.append(request.url),
        )
        yield page
        assert troubles == [] and page.evaluate("window.hit") is None
        browser.close()
