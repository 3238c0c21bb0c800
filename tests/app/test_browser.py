"""The app in real Chromium, with every request beyond the test's own server blocked."""

import os
import shlex
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

HETGAME = [sys.executable, "-m", "hetgame"]
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
expect.set_options(timeout=240_000)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS.split())


@pytest.fixture
def serve(browser, installed, tmp_path):
    """Start the app from an installed wheel; gives a function that opens a page of it."""
    servers = []

    def start(*arguments):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        command = [*HETGAME, "viz", *arguments, "--no-open", "--port", str(port)]
        servers.append(subprocess.Popen(command, cwd=tmp_path, env=installed("wheel")[1]))
        for _ in range(1200):
            with socket.socket() as probe:
                if servers[-1].poll() is not None or not probe.connect_ex(("127.0.0.1", port)):
                    break
            time.sleep(0.2)

        def open_page():
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            page.set_default_timeout(240_000)
            home = f"http://127.0.0.1:{port}/"
            page.route(lambda url: not url.startswith(home), lambda route: route.abort())
            page.goto(home)
            shows(page, "Round 0")
            return page

        return open_page

    yield start
    for context in browser.contexts:
        context.close()
    for server in servers:
        server.kill()
        server.wait()


def shows(page, text):
    expect(page.locator(".status")).to_contain_text(text)


def press(page, name):
    page.get_by_role("button", name=name).click()


def choose_local_game(page):
    page.locator(".v-select", has_text="Game").click()
    page.get_by_role("option", name="local").click()
    expect(page.locator(".v-select__selection", has_text="local")).to_be_visible()
    expect(page.get_by_text("press Reset to apply")).to_be_visible()


def download(page, name, path):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path)
    return path


def test_the_lecture(serve):
    visit = serve()
    page, other = visit(), visit()
    for name in ("Map", "Convergence"):
        picture = page.get_by_alt_text(name)
        expect(picture).to_have_js_property("naturalHeight", 480)
        box = picture.bounding_box()
        assert box["y"] + box["height"] <= 900 and box["x"] + box["width"] <= 1400
    expect(page.get_by_text("Page 0")).to_be_hidden()
    first = page.get_by_alt_text("Map").get_attribute("src")
    press(page, "Step")
    shows(page, "Round 1 ")
    expect(page.get_by_alt_text("Map")).not_to_have_attribute("src", first)
    press(page, "▶")
    shows(page, "At equilibrium: the designed one")
    press(page, "Surcharges off")
    shows(page, "At equilibrium: not the designed one")
    press(page, "Surcharges on")
    shows(page, "At equilibrium: the designed one")
    press(page, "Crowd")
    shows(page, "dense regime, 300 users/km² · At equilibrium: the designed one")
    press(other, "Step")
    shows(other, "Round 1 · sparse")


def test_controls_reset_and_downloads(serve, tmp_path):
    page = serve()()
    page.get_by_label("Path-loss exponent").fill("2")
    expect(page.get_by_text("press Reset to apply")).to_be_visible()
    press(page, "Reset")
    expect(page.get_by_text("must be greater than 2")).to_be_visible()
    page.get_by_label("Path-loss exponent").fill("3.5")
    page.get_by_label("Users per km²").fill("40")
    choose_local_game(page)
    press(page, "Reset")
    shows(page, "40 users/km²")
    expect(page.get_by_text("Applied by Reset")).to_be_visible()
    press(page, "▶")
    shows(page, "At equilibrium")
    early = pd.read_csv(download(page, "History", tmp_path / "history.csv"))
    press(page, "Surcharges off")
    expect(page.get_by_role("button", name="Surcharges on")).to_be_visible()
    expect(page.locator(".status")).not_to_contain_text(f"Round {len(early) - 1} ")
    shows(page, "At equilibrium")

    history = pd.read_csv(download(page, "History", tmp_path / "history.csv"))
    header = download(page, "Scenario", tmp_path / "scenario.toml").read_text().splitlines()[0]
    assert "--game local" in header and len(history) > len(early)
    command = [*HETGAME, *shlex.split(header)[2:], "--out", "."]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    result = pd.read_json(tmp_path / "result.json", typ="series")
    assert result["mean_rate_mbps"] == pytest.approx(history["mean_rate_mbps"].iloc[-1])
    press(page, "Reset")
    shows(page, "Round 0")


def test_a_site_scenario_plays_the_local_game(serve):
    page = serve(str(Path(__file__).parents[2] / "scenarios/synthetic_town.toml"))()
    expect(page.get_by_label("planned: per km²")).to_be_visible()
    expect(page.get_by_label("macro: per km²")).to_have_count(0)
    choose_local_game(page)
    press(page, "Reset")
    expect(page.get_by_text("Applied by Reset")).to_be_visible()
    press(page, "▶")
    shows(page, "At equilibrium: not the designed one")
    expect(page.get_by_text("is not Poisson")).to_be_visible()
