"""`hetgame viz`."""

import json
import os
import socket
import sys
from functools import partial
from importlib.util import find_spec
from typing import Annotated

import typer

from hetgame.cli import options
from hetgame.cli.help_pages import examples
from hetgame.errors import InputError
from hetgame.files import visible
from hetgame.options import DESIGN_OPTIONS, METHOD
from hetgame.records import METHODS

EXAMPLES = examples(
    ("Open the app.", "hetgame viz"),
    (
        "Serve a scenario of your own, and open no browser.",
        "hetgame viz city.toml --port 9000 --no-open",
    ),
)

_server = partial(typer.Option, rich_help_panel="The server")


@options.taking(DESIGN_OPTIONS)
def command(
    given: options.Given,
    scenario: options.ScenarioArgument = "paper",
    settings: options.SetOption = None,
    port: Annotated[
        int, _server(metavar="N", min=1, max=65535, help="The port to serve on.")
    ] = 8765,
    host: Annotated[str, _server(metavar="ADDRESS", help="The address to serve on.")] = "127.0.0.1",
    no_open: Annotated[bool, _server("--no-open", help="Open no browser.")] = False,
) -> None:
    """Watch the equilibrium form in a browser."""
    if find_spec("solara") is None:
        raise InputError('the app needs the viz extra. In a clone of hetgame: pip install ".[viz]"')
    from hetgame.cli.job import Job

    job = Job(scenario, settings, given)
    network = job.scenario
    job.will(plays=True, simulates=True, methods=METHOD.choices)  # the page's controls choose
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"cannot serve on {host}, port {port}: {error.strerror}. Try another --port or --host"
        ) from None

    from hetgame.app.settings import options_of, scenario_of, settings_of, world_of
    from hetgame.design import solve

    start = settings_of(network, job.options["seed"]) | job.chosen(DESIGN_OPTIONS)
    # Refuse here what the page could not show. Tuning and the drop take long, and are left to it.
    chosen = options_of(start, network)
    world = world_of(scenario_of(network, start), chosen)
    if not METHODS[chosen["method"]].simulates:
        solve(world, chosen["method"])
    environment = {
        **os.environ,
        "HETGAME_SCENARIO": network.to_toml(),
        "HETGAME_NAME": visible(os.path.basename(scenario)),
        "HETGAME_SETTINGS": json.dumps(start),
        "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
        "SOLARA_KERNEL_CULL_TIMEOUT": "1h",  # frees the model of a visitor who has gone
        # Solara's advice on embedding, and on the style of Mesa's code.
        "PYTHONWARNINGS": "ignore:Cookies with samesite,ignore:::solara.validate_hooks",
    }
    arguments = [sys.executable, "-m", "solara", "run", "hetgame.app.page", "--production"]
    arguments += ["--no-check-version", "--host", host, "--port", str(port)]
    options.tell(f"Serving on {host}, port {port}. Ctrl+C stops it.")
    os.execve(sys.executable, [*arguments, "--no-open" if no_open else "--open"], environment)
