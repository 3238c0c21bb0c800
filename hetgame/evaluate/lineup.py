"""The designs that are set side by side: each method in each scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hetgame import radio
from hetgame.design import Design, design_on, solve
from hetgame.errors import InputError, require_choice
from hetgame.options import ASSOCIATION, METHOD, OBJECTIVE
from hetgame.records import METHODS, readers
from hetgame.results import Progress

BASELINE = "max-power"

Key = tuple[str, str]
"""A scenario's name, and a method's label."""


class Lineup:
    """The `designs` by scenario and label, made when it is made.

    Unless they are `all_needed`, a method that refuses a scenario is `left_out` with a warning.
    `progress` reports the work that follows as the last part of the whole. Each design stands once
    for each of several `associations`, which its label then names.
    """

    def __init__(
        self,
        placements: Mapping[str, radio.Placement],
        methods: Mapping[str, str | Design],
        objective: str | None,
        seed: int,
        progress: Progress | None,
        *,
        all_needed: bool,
        associations: Sequence[str] = (),
    ) -> None:
        for placement in placements.values():
            for association in associations:
                placement.with_association(association)  # refuse before any design is made
        named = [METHODS[method] for method in methods.values() if isinstance(method, str)]
        has_use = any("objective" in record.reads for record in named)
        if objective not in (None, OBJECTIVE.default) and not has_use:
            takers = " or ".join(map(repr, readers(METHODS, "objective")))
            raise InputError(
                f"objective: only the method {takers} takes one, and it is not compared"
            )
        stated = (placement.defaults.objective for placement in placements.values())
        objective = objective or next(filter(None, stated), None)
        tunings = len(placements) if any(record.simulates for record in named) else 0

        self.associations = associations
        self.designs: dict[Key, Design] = {}
        self.left_out: list[str] = []
        self.progress = part_of(progress, tunings + 1, tunings)
        for number, (name, placement) in enumerate(placements.items()):
            where = f"{name}: " if len(placements) > 1 else ""
            part = part_of(progress, tunings + 1, number)
            made = []
            for label, method in methods.items():
                try:
                    design = _design(placement, method, objective, seed, part)
                except InputError as error:
                    if all_needed or label == BASELINE:
                        raise InputError(f"{where}{error}") from None
                    self.left_out.append(f"{where}The method {label} is left out: {error}")
                else:
                    made.append(replace(design, method=label, scenario=placement))
            for design in under_each(made, associations):
                self.designs[name, design.method] = design

    @property
    def placements(self) -> list[radio.Placement]:
        """Each design's."""
        return [design.scenario for design in self.designs.values()]

    def label_of(self, method: str) -> str:
        """That of a method, under the last association if there are several."""
        return _label(method, self.associations[-1]) if len(self.associations) > 1 else method


def named_associations(association: str | Sequence[str] | None) -> list[str]:
    """The names that were given, each once."""
    if association is None:
        return []
    names: Any = association if isinstance(association, list | tuple) else [association]
    checked = (require_choice("association", name, ASSOCIATION.choices) for name in names)
    return list(dict.fromkeys(checked))


def under_each(designs: Sequence[Design], associations: Sequence[str]) -> Iterator[Design]:
    """Some designs of one scenario under each association in turn; with none, as they are."""
    if not associations or not designs:
        yield from designs
        return
    for association in associations:
        scenario = designs[0].scenario.with_association(association)
        for design in designs:
            label = _label(design.method, association) if len(associations) > 1 else design.method
            yield replace(design, method=label, scenario=scenario)


def _label(method: str, association: str) -> str:
    return f"{method}/{association}"


def method_of(design: Design) -> str:
    """A design's label without its association."""
    traffic = design.scenario.traffic
    if traffic is None:
        return design.method
    return design.method.removesuffix(_label("", traffic.association))


def earlier_associations(row: int, keys: Sequence[Key], designs: Sequence[Design]) -> list[int]:
    """The rows before this one that differ from it only in the association."""
    kinds = [(name, method_of(design)) for (name, _), design in zip(keys, designs, strict=True)]
    return [other for other in range(row) if kinds[other] == kinds[row]]


def _design(
    placement: radio.Placement,
    method: str | Design,
    objective: str | None,
    seed: int,
    progress: Progress | None,
) -> Design:
    if isinstance(method, Design):
        return design_on(placement, None, method, seed)
    aim = objective if "objective" in METHODS[method].reads else None
    return solve(placement, method, objective=aim, seed=seed, progress=progress)


def part_of(progress: Progress | None, parts: int, index: int, span: int = 1) -> Progress | None:
    """Report one of some equal parts of the work, or a `span` of them, as progress of the whole."""
    if progress is None:
        return None
    return lambda done, total: progress(index * total + span * done, parts * total)


def default_method(placements: Mapping[str, radio.Placement]) -> str:
    """That of the last scenario that states one."""
    stated = [placement.defaults.method for placement in placements.values()]
    return next(filter(None, reversed(stated)), METHOD.default)


def labelled(
    methods: Sequence[str | Design], *, with_baseline: bool = True
) -> dict[str, str | Design]:
    """The methods by label, after max power. A design's is its method, numbered if need be."""
    listed = [methods] if isinstance(methods, str | Design) else list(methods)
    names = {require_choice("methods", m, METHODS) for m in listed if not isinstance(m, Design)}
    found: dict[str, str | Design] = {BASELINE: BASELINE} if with_baseline else {}
    for method in listed:
        if not isinstance(method, Design):
            found[method] = method
            continue
        label = method.method
        number = 1
        while label in found or label in names:
            number += 1
            label = f"{method.method} {number}"
        found[label] = method
    return found
