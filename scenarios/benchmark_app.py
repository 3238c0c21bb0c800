"""Time the browser app in Chromium: rounds a second on `paper`, and while users move.

The first is from ▶ to the equilibrium. The second is over 60 rounds of "Users on the move", as it
stands and then with traffic, on a screen of 1920 × 1080. Last come the first picture and the
first Step of a made-up town with six bands, or of a scenario that you name.

It needs the `viz` extra, Playwright, and Chromium on the PATH. The server and the browser share
this machine, so the figure is a wall time, and the load is printed with it. Every request that is
not to the script's own server is blocked.
"""

import argparse
import os
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
PATIENCE_MS = 240_000
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def served(*arguments, **process):
    """Run `hetgame viz` and Chromium. Gives a function that opens a page of the app."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "hetgame", "viz", *arguments, "--no-open", "--port", str(port)]
    home = f"http://127.0.0.1:{port}/"
    with subprocess.Popen(command, **process) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split())
                wait_for(server, port)

                def open_page(width=1400, height=900):
                    page = browser.new_page(viewport={"width": width, "height": height})
                    page.set_default_timeout(PATIENCE_MS)
                    page.route(re.compile(f"^(?!{re.escape(home)})"), lambda route: route.abort())
                    page.goto(home)
                    shows(page, "Round 0")
                    return page

                yield open_page
        finally:
            server.kill()


def wait_for(server, port):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if not probe.connect_ex(("127.0.0.1", port)):
                return
        time.sleep(0.1)
    raise RuntimeError("the app did not start")


def shows(page, words):
    """Wait until the status line has these words. It is read at every frame of the browser."""
    check = "words => document.querySelector('.status')?.textContent.includes(words)"
    page.wait_for_function(check, arg=words)


def press(page, name):
    page.get_by_role("button", name=name).click()


def round_shown(page):
    return int(page.locator(".status").inner_text().split()[1])


def reset(page):
    press(page, "Reset")
    shows(page, "Round 0")
    expect(page.locator(".busy")).to_have_count(0)


def speed_to_rest(page):
    start = time.perf_counter()
    press(page, "▶")
    shows(page, "At equilibrium")
    seconds = time.perf_counter() - start
    rounds = round_shown(page)
    reset(page)
    return rounds / seconds


def speed_while_moving(page, rounds):
    reached = "last => document.querySelector('.status').textContent.split(' ')[1] >= last"
    start = time.perf_counter()
    press(page, "▶")
    page.wait_for_function(reached, arg=rounds)
    seconds = time.perf_counter() - start
    reset(page)
    return rounds / seconds


def report(title, target, speeds):
    print(
        f"{title}: {statistics.median(speeds):.1f} rounds a second (target {target}), the median "
        f"of {len(speeds)}, from {min(speeds):.1f} to {max(speeds):.1f}"
    )


def time_a_town(scenario):
    """From the command to the first picture, and from Step to the next."""
    start = time.perf_counter()
    with served(str(scenario), stdout=subprocess.DEVNULL) as open_page:
        page = open_page()
        print(f"The town's first picture: {time.perf_counter() - start:.1f} s (target 15)")
        expect(page.locator(".busy")).to_have_count(0)
        start = time.perf_counter()
        press(page, "Step")
        signs = page.locator(".busy").or_(page.locator(".status", has_text="Round 1 "))
        expect(signs.first).to_be_visible()
        answered = time.perf_counter() - start
        shows(page, "Round 1 ")
        drawn = time.perf_counter() - start
        print(f"After Step, the page answers in {answered:.1f} s, and draws in {drawn:.1f} s")


def time_the_made_up_town(side_km):
    from benchmark_association import made_up_town  # the tests use this script by itself

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "town.toml"
        file.write_text(made_up_town(Path(folder), side_km).to_toml(), "utf-8")
        time_a_town(file)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one short game each, to try it")
    parser.add_argument("scenario", nargs="?", help="time only the first pictures of this one")
    arguments = parser.parse_args()
    games, rounds = (1, 10) if arguments.quick else (5, 60)
    if CHROMIUM is None:
        sys.exit("Chromium is not on the PATH.")
    load = f", load {os.getloadavg()[0]:.1f} before the start" if hasattr(os, "getloadavg") else ""
    print(f"On {os.cpu_count()} cores{load}")
    if arguments.scenario:
        time_a_town(arguments.scenario)
        return
    with served(stdout=subprocess.DEVNULL) as open_page:
        page = open_page()
        report("paper", 3, [speed_to_rest(page) for _ in range(games)])
        page.set_viewport_size({"width": 1920, "height": 1080})
        press(page, "Users on the move")
        shows(page, "Users move")
        expect(page.get_by_role("button", name="Pause")).to_be_visible()
        reset(page)
        report("Moving users", 4, [speed_while_moving(page, rounds) for _ in range(games)])
        page.get_by_label("First demand").fill("0.5")
        expect(page.get_by_text("press Reset to apply")).to_be_visible()
        reset(page)
        shows(page, "at 0.5 Mbit/s")
        report("With traffic too", 4, [speed_while_moving(page, rounds) for _ in range(games)])
    time_the_made_up_town(side_km=1.5 if arguments.quick else 6)


if __name__ == "__main__":
    main()
