"""The app of an installed wheel in real Chromium, with every request beyond its server blocked.

One server, started on real sites, serves all the tests. The paper's network is chosen on the page.
"""

import os
import runpy
import shlex
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

SCENARIOS = Path(__file__).parents[2] / "scenarios"
BENCHMARK = runpy.run_path(str(SCENARIOS / "benchmark_app.py"))
shows, press = BENCHMARK["shows"], BENCHMARK["press"]
WATCH_FOR_BUSY = """() => new MutationObserver(() => {
    window.wasBusy ||= document.querySelector(".busy")?.checkVisibility();
}).observe(document.body, {childList: true, subtree: true})"""
SHARP = "img => img.complete && img.naturalWidth >= img.clientWidth * devicePixelRatio"
FOCUSED = """() => {
    const control = document.activeElement;
    return (control.ariaLabel ?? (control.labels?.[0] ?? control).textContent).trim();
}"""
BACK = "Shift+Tab"
CONTROLS = {"button", "slider", "textbox", "checkbox", "combobox", "link", "switch", "tab"}


@pytest.fixture(scope="module")
def open_page(installed, tmp_path_factory):
    if BENCHMARK["CHROMIUM"] is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    town = [str(SCENARIOS / "synthetic_town.toml"), "--set", "user_density_per_km2=20"]
    away = {"cwd": tmp_path_factory.mktemp("away"), "env": installed("wheel")[1]}
    with BENCHMARK["served"](*town, **away) as opener:
        yield opener


@pytest.fixture(scope="module")
def page(open_page):
    """One visitor's page. Each test that uses it starts with a Reset of its own."""
    return open_page()


def choose(page, menu, option):
    page.locator(".v-select", has=page.get_by_text(menu, exact=True)).click()
    page.get_by_role("option", name=option, exact=True).click()
    expect(page.locator(".v-select__selection", has_text=option)).to_be_visible()


def reset(page):
    expect(page.get_by_text("press Reset to apply")).to_be_visible()
    press(page, "Reset")
    expect(page.get_by_text("Applied by Reset")).to_be_visible()
    expect(page.locator(".busy")).to_have_count(0)


def choose_a_small_paper(page):
    choose(page, "Scenario", "paper")
    page.get_by_label("Side of the area").fill("3")


def download(page, name, path):
    with page.expect_download() as started:
        page.locator(".buttons").get_by_role("button", name=name).click()
    started.value.save_as(path)
    return path


def slide(page, column, tier, way):
    slider = page.locator(f".{column} .dial", has_text=tier).locator(".v-slider")
    size = slider.bounding_box()
    slider.click(position={"x": way * size["width"], "y": size["height"] / 2})


def on_first_screen(page, element):
    box, screen = element.bounding_box(), page.viewport_size
    return (
        box["y"] + box["height"] <= screen["height"] and box["x"] + box["width"] <= screen["width"]
    )


def controls_without_a_name(page):
    """As Chromium tells a screen reader of them."""
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    controls = [node for node in tree if node.get("role", {}).get("value") in CONTROLS]
    assert len(controls) > 40
    return [node for node in controls if not node["name"]["value"].strip()]


def tab_to(page, name, key="Tab"):
    """Press the key until the control whose name starts so has the focus."""
    for _ in range(80):
        page.keyboard.press(key)
        if page.evaluate(FOCUSED).startswith(name):
            return
    pytest.fail(f"Tab does not reach {name}")


def test_real_sites_on_a_small_screen_and_two_visitors_apart(open_page, page):
    other = open_page(1024, 700)
    expect(other.get_by_label("planned: per km²")).to_be_attached()
    expect(other.get_by_label("macro: per km²")).to_have_count(0)
    expect(other.get_by_text("is not Poisson")).to_be_visible()
    for part in (".banner", ".figures", "img[alt=Map]", "img[alt=Convergence]"):
        assert on_first_screen(other, other.locator(part)), part
    assert on_first_screen(other, credit := other.get_by_text("This website runs on"))
    assert credit.bounding_box()["y"] < other.locator(".banner").bounding_box()["y"]
    expect(other.locator(".lesson")).to_contain_text("Press ▶, and watch")
    before = page.locator(".status").inner_text()
    choose(other, "Game", "local")
    reset(other)
    press(other, "▶")
    shows(other, "At equilibrium: not the designed one")
    expect(other.get_by_text("is not Poisson")).to_be_visible()
    assert page.locator(".status").inner_text() == before
    other.close()


def test_the_lecture(page):
    choose_a_small_paper(page)
    reset(page)
    for name in ("Map", "Convergence"):
        assert on_first_screen(page, page.get_by_alt_text(name))
    expect(page.get_by_text("Page 0")).to_be_hidden()
    first = page.get_by_alt_text("Map").get_attribute("src")
    press(page, "Step")
    shows(page, "Round 1 · sparse")
    expect(page.get_by_alt_text("Map")).not_to_have_attribute("src", first)
    page.get_by_role("button", name="20 rounds per picture").click()
    press(page, "▶")
    shows(page, "At equilibrium: the designed one")
    press(page, "Surcharges off")
    shows(page, "At equilibrium: not the designed one")
    press(page, "Surcharges on")
    shows(page, "At equilibrium: the designed one")
    slide(page, "surcharges", "macro", 0.5)
    shows(page, "At equilibrium: not the designed one")
    slide(page, "biases", "macro", 0.5)
    expect(page.get_by_text("Design: yours · Pricing: by hand")).to_be_attached()
    press(page, "Undo sliders")
    shows(page, "At equilibrium: the designed one")
    expect(page.locator(".surcharges [role=slider]").first).to_have_attribute("aria-valuenow", "0")
    press(page, "Crowd ×3")
    shows(page, "dense regime, 300 users/km² · At equilibrium: the designed one")
    press(page, "Undo crowd")
    shows(page, "sparse regime, 100 users/km² · At equilibrium: the designed one")


def test_controls_reset_and_downloads(page, tmp_path):
    choose_a_small_paper(page)
    page.get_by_label("Path-loss exponent").fill("2")
    expect(page.get_by_text("press Reset to apply")).to_be_visible()
    press(page, "Reset")
    expect(page.get_by_text("must be greater than 2")).to_be_visible()
    page.get_by_label("Path-loss exponent").fill("")
    page.get_by_label("Path-loss exponent").press_sequentially("3.05", delay=30)
    page.get_by_label("Users per km²").fill("40")
    choose(page, "Game", "local")
    reset(page)
    shows(page, "40 users/km²")
    press(page, "▶")
    shows(page, "At equilibrium")
    early = pd.read_csv(download(page, "History", tmp_path / "history.csv"))
    press(page, "Surcharges off")
    expect(page.get_by_role("button", name="Surcharges on")).to_be_visible()
    expect(page.locator(".status")).not_to_contain_text(f"Round {len(early) - 1} ")
    shows(page, "At equilibrium")

    history = pd.read_csv(download(page, "History", tmp_path / "history.csv"))
    scenario = download(page, "Scenario", tmp_path / "scenario.toml").read_text()
    header = scenario.splitlines()[0]
    assert "--game local" in header and len(history) > len(early)
    assert "path_loss_exponent = 3.05" in scenario
    command = [sys.executable, "-m", "hetgame", *shlex.split(header)[2:], "--out", "."]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    result = pd.read_json(tmp_path / "result.json", typ="series")
    assert result["mean_rate_mbps"] == pytest.approx(history["mean_rate_mbps"].iloc[-1])
    page.evaluate(WATCH_FOR_BUSY)
    press(page, "Reset")
    shows(page, "Round 0")
    assert page.evaluate("window.wasBusy")


def test_one_click_starts_a_cycle_that_goes_on(page):
    page.get_by_text("Colour by rate").click()
    expect(page.get_by_text("users by rate")).to_be_visible()
    press(page, "All move at once")
    shows(page, "goes round in a cycle")
    seen = page.locator(".status").inner_text()
    expect(page.locator(".status")).not_to_have_text(seen)
    shows(page, "goes round in a cycle")
    press(page, "❚❚")


def test_moving_users_from_the_keyboard_alone(page):
    choose(page, "Scenario", "paper")
    expect(page.get_by_label("Side of the area")).to_be_attached()  # the fields are the paper's
    keys = page.keyboard
    for name, typed in (("First speed", "30"), ("Side of the area", "1")):
        tab_to(page, name)
        keys.press("Control+a")
        keys.type(typed)
    expect(page.get_by_label("Handover cost")).to_be_attached()
    tab_to(page, "Pricing", BACK)
    keys.press("Enter")
    expect(page.get_by_role("option", name="none")).to_be_visible()
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(page.locator(".v-select__selection", has_text="none")).to_be_visible()
    tab_to(page, "Reset", BACK)
    keys.press("Enter")
    shows(page, "Users move")
    tab_to(page, "Step")
    keys.press("Space")
    shows(page, "Round 1 ")
    for name, words in (
        ("Speed (km/h)", "the speed becomes 31"),
        ("Surcharge on pico", "the surcharge on pico becomes"),
        ("Bias to aim at for macro", "the bias of macro becomes 0.5"),
    ):
        tab_to(page, name)
        keys.press("ArrowRight")
        expect(page.locator(".changes")).to_contain_text(words)
    tab_to(page, "History")
    with page.expect_download():
        keys.press("Enter")
    tab_to(page, "Whole area")
    keys.press("Space")
    expect(page.get_by_label("Whole area")).to_be_checked()
    tab_to(page, "5 rounds per picture")
    keys.press("Enter")
    expect(page.get_by_label("5 rounds per picture")).to_have_attribute("aria-pressed", "true")
    assert not controls_without_a_name(page)


def test_the_pictures_suit_a_large_screen_and_a_phone(page):
    pictures = page.locator(".board img").all()
    page.set_viewport_size({"width": 1920, "height": 1080})
    for picture in pictures:
        page.wait_for_function(SHARP, arg=picture.element_handle())
    assert pictures[0].bounding_box()["width"] > 600

    page.set_viewport_size({"width": 390, "height": 844})
    expect(pictures[0]).to_have_js_property("naturalWidth", 400)  # 4 inches: letters of 12 pixels
    boxes = [picture.bounding_box() for picture in pictures]
    assert all(0 <= box["x"] < 30 and 340 < box["width"] <= 390 - box["x"] for box in boxes)
    assert all(a["y"] + a["height"] < b["y"] for a, b in pairwise(boxes))
    assert on_first_screen(page, page.get_by_role("button", name="Play"))
    press(page, "Reset")
    shows(page, "Round 0")
