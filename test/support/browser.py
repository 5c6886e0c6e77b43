"""A real browser, which must load nothing from outside and meet no error."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

HOSTILE = '<img src=x onerror=alert(1)>&"$x_$\\'


@contextmanager
def open_page(address, width=1280, height=800):
    executable = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert executable, "Chromium is not installed"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu", "--disable-quic"])
        page, trouble = browser.new_page(viewport={"width": width, "height": height}), []
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("console", lambda line: trouble.append(line.text) if "Content Security" in line.text else None)
        page.on("request", lambda one: None if one.url.startswith((address, "data:")) else trouble.append(one.url))
        page.set_default_timeout(30_000)
        page.goto(address)
        yield page
        browser.close()
    assert not trouble
