"""Warnings for the settings that a run ignores, with what would make each of them count."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from hetgame.scenario.relevance import NEEDS, Need, ScenarioUse, SettingKey, keys_named, keys_of

__all__ = ["ScenarioUse", "ignored_settings"]


def ignored_settings(
    runs: Sequence[ScenarioUse], given: Iterable[str] = (), varied: Iterable[str] = ()
) -> list[str]:
    """Warnings for the keys and options, `given` or `varied`, that count in none of the `runs`.

    Other keys of the scenario get one only if no command at all would read them.
    """
    names: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, where, unmet in _ignored(runs, list(given), list(varied)):
        needs = "; and only ".join(need.words for need in unmet)
        if name not in names[where, needs]:
            names[where, needs].append(name)
    return [_sentence(listed, where, needs) for (where, needs), listed in names.items()]


def _ignored(
    runs: Sequence[ScenarioUse], given: list[str], varied: list[str]
) -> Iterator[tuple[str, str, list[Need]]]:
    """Each setting to warn of: its name, where it is ignored, and what it lacks."""
    seen = set()
    for setting in dict.fromkeys(varied + given):
        pairs = [(run, key) for run in runs for key in keys_named(run.scenario, setting)]
        for path, (key, unmet) in _never_met(pairs).items():
            if path in seen:
                continue
            seen.add(path)
            if unmet[0].noted and setting not in varied:
                continue
            is_whole = setting in key.paths or unmet[0] in NEEDS.get(setting, ())[:1]
            yield setting if is_whole else path, "in this run", unmet
    widest = [ScenarioUse.widest(run.scenario) for run in runs]
    pairs = [(run, key) for run in widest for key in keys_of(run.scenario) if key.chosen]
    for path, (_, unmet) in _never_met(pairs).items():
        if path not in seen and not unmet[0].noted:
            yield path, "on any command", unmet


def _never_met(
    pairs: Iterable[tuple[ScenarioUse, SettingKey]],
) -> dict[str, tuple[SettingKey, list[Need]]]:
    """By path, the keys that count in none of the runs, with the fewest needs that one lacks."""
    nearest: dict[str, tuple[SettingKey, list[Need]]] = {}
    for run, key in pairs:
        path = key.paths[0]
        unmet = key.unmet(run)
        if path not in nearest or len(unmet) < len(nearest[path][1]):
            nearest[path] = key, unmet
    return {path: (key, unmet) for path, (key, unmet) in nearest.items() if unmet}


def _sentence(names: list[str], where: str, needs: str) -> str:
    if len(names) == 1:
        return f"{names[0]} has no effect {where}. It counts only {needs}."
    return f"{', '.join(names)} have no effect {where}. They count only {needs}."
