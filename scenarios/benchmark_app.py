"""Time the browser app on `paper`: rounds a second in Chromium, from ▶ to the equilibrium.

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
import time
from contextlib import contextmanager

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


def rounds_a_second(page):
    start = time.perf_counter()
    press(page, "▶")
    shows(page, "At equilibrium")
    seconds = time.perf_counter() - start
    rounds = int(page.locator(".status").inner_text().split()[1])
    press(page, "Reset")
    shows(page, "Round 0")
    expect(page.locator(".busy")).to_have_count(0)
    return rounds / seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one game, to try the script")
    games = 1 if parser.parse_args().quick else 5
    if CHROMIUM is None:
        sys.exit("Chromium is not on the PATH.")
    load = f", load {os.getloadavg()[0]:.1f} before the start" if hasattr(os, "getloadavg") else ""
    with served(stdout=subprocess.DEVNULL) as open_page:
        page = open_page()
        speeds = [rounds_a_second(page) for _ in range(games)]
    print(
        f"{statistics.median(speeds):.1f} rounds a second (target 3): the median of {games}, from "
        f"{min(speeds):.1f} to {max(speeds):.1f}, on {os.cpu_count()} cores{load}"
    )


if __name__ == "__main__":
    main()
