"""The HTML report in a real browser."""

import os
import shutil
from pathlib import Path

import pytest
from repositories import suite
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from support import index, needs_program, run

pytestmark = [needs_program("chromium"), needs_program("chromedriver")]
QUIET = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in QUIET.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def page(browser):
    packages = ["alpha; Depends: gone", "beta; Depends: alpha", f"gamma; Depends: a-name-{'very-' * 20}long"]
    run("check", index(*packages), "--format", "html", "-o", "report.html")
    browser.get(Path("report.html").resolve().as_uri())
    return browser


def shown(page, selector):
    return [element for element in page.find_elements(By.CSS_SELECTOR, selector) if element.is_displayed()]


def test_filter(page):
    assert (len(shown(page, "[data-name]")), len(shown(page, ".cause"))) == (3, 2)
    page.find_element(By.ID, "filter").send_keys("BET")
    assert [element.get_attribute("data-name") for element in shown(page, "[data-name]")] == ["beta"]
    assert [element.get_attribute("id") for element in shown(page, ".cause")] == ["cause:missing:gone"]
    assert page.find_element(By.TAG_NAME, "output").text == "1 of 2 causes, 1 of 3 packages"


def test_fold_works_by_keyboard(page):
    second = shown(page, ".cause")[1]
    assert not second.find_element(By.TAG_NAME, "svg").is_displayed()
    second.find_element(By.TAG_NAME, "summary").send_keys(Keys.ENTER)
    assert second.find_element(By.TAG_NAME, "svg").is_displayed()


def width_on_a_phone(page):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.execute_script("for (const d of document.querySelectorAll('details')) d.open = true")
    width = page.execute_script("return document.documentElement.scrollWidth")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    return width


def test_a_phone_needs_no_sideways_scrolling(page):
    assert width_on_a_phone(page) <= 360


def test_readable_without_javascript(page):
    page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    page.refresh()
    page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert shown(page, "#filter") == []
    assert "alpha 1 depends on gone" in page.find_element(By.TAG_NAME, "main").text


def test_a_wide_grid_scrolls_by_itself_on_a_phone(browser):
    for release in ("bullseye", "bookworm", "trixie", "jammy", "noble"):
        suite(f"base/dists/{release}", "libnew" if release == "noble" else "libold")
    suite("repo/dists/stable", "app; Depends: libold")
    run("check", "repo", "--base", "base", "--matrix", "--format", "html", "-o", "report.html")
    browser.get(Path("report.html").resolve().as_uri())
    assert [square.text[0] for square in shown(browser, ".square")] == list("✓✓✓✓✗")
    assert width_on_a_phone(browser) <= 360
