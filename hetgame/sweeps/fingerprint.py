"""A short name for all that decides a sweep's table, which later versions arrive at too.

The keys and options of the first release always count. Any other counts only where it differs from
its default, so adding one leaves every stored fingerprint as it is. The lists below never change.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from hetgame.options import OPTIONS
from hetgame.scenario.base import Section
from hetgame.sweeps.input_files import Inputs
from hetgame.sweeps.user_code import Part, parts_in

_FORMAT = "0.1.0"  # of the fingerprint; it does not follow the package's version
_FIRST_KEYS = {
    "Scenario": "user_density_per_km2 bandwidth_mhz sir_threshold path_loss_exponent tiers area "
    "noise sites events groups",
    "Tier": "name density_per_km2 power_dbm spectrum_min spectrum_max layout spectrum_share "
    "bias_db cluster_size cluster_radius_km site_labels site_range",
    "Area": "side_km edge sample_side_km",
    "Noise": "figure_db path_loss_at_1km_db",
    "Sites": "file tier_column where bounds x_column y_column crs margin_km users_file max_gap_km "
    "merge_m decimal",
    "Event": "round user_density_per_km2 tier failed_share redesign_delay pricing",
    "Group": "name share price_sensitivity behaviour",
}
_FIRST_FILES = ("sites.file", "sites.users_file")
# fmt: off
FIRST_OPTIONS = (
    "method", "objective", "seed", "pricing", "game", "dynamics", "start", "redesign_delay",
    "agents", "max_rounds", "step", "temperature", "tolerance", "drops",
)
# fmt: on


def lasting_keys(table: Section) -> dict[str, Any]:
    """A scenario table's keys, without the later ones that are at their defaults."""
    kinds = (kind.__name__ for kind in type(table).__mro__)
    first = next((_FIRST_KEYS[kind].split() for kind in kinds if kind in _FIRST_KEYS), [])
    return {
        key: getattr(table, key)
        for key, field in type(table).model_fields.items()
        if key in first or getattr(table, key) != field.get_default(call_default_factory=True)
    }


def _tables(value: Any) -> Any:
    if isinstance(value, Section):
        value = lasting_keys(value)
    if isinstance(value, Mapping):
        return {key: _tables(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tables(item) for item in value]
    return value if isinstance(value, str | int | float | None) else Part.of(value)


def fingerprint(
    task: str,
    scenario: Section,
    vary: Mapping[str, list[Any]],
    options: Mapping[str, Any],
    inputs: Inputs,
    together: Sequence[Sequence[str]] = (),
) -> str:
    """Files count by their content and not their place, and a user's parts by code and state."""
    tables = _tables(scenario)
    for key in {*_FIRST_FILES, *inputs.paths}:
        table, _, name = key.partition(".")
        (tables.get(table) or {}).pop(name, None)
    options = {
        name: value
        for name, value in options.items()
        if name in FIRST_OPTIONS or name not in OPTIONS or value != OPTIONS[name].default
    }
    first = dict.fromkeys(path for key in _FIRST_FILES for path in inputs.paths.get(key, ()))
    digests = [inputs.files[path].digest for path in first]
    whole: list[Any] = [_FORMAT, task, tables, [*vary.items()], options, digests]
    later = {
        key: [inputs.files[path].digest for path in paths]
        for key, paths in inputs.paths.items()
        if key not in _FIRST_FILES
    }
    code = [part.digest for part in parts_in(whole)]
    if code or later:
        whole += [later, code]
    if together:
        whole.append({"together": together})
    text = json.dumps(whole, sort_keys=True)
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:15]  # a letter: no number in Excel
