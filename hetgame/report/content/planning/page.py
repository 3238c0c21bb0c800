"""A report on real sites as a whole: for the terminal, and as a page with its files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from hetgame.evaluate.planning import Assessment
from hetgame.report.content.answers import Answer
from hetgame.report.content.planning import opening, tables
from hetgame.report.content.planning.messages import assumed_in_short, left_to_say
from hetgame.report.content.text import Section, Table
from hetgame.report.folder import Page, Picture, write_folder
from hetgame.report.maps.fields import FieldMaps
from hetgame.report.maps.panels import of_network
from hetgame.report.saving import files_read, scenario_copies
from hetgame.scenario import Scenario

_ON_SCREEN = 5  # rows of a long table


@dataclass(frozen=True)
class Brief:
    """An `assessment` and its `messages`, and after it what is shown of any design and game.

    That is the `design` in short for the terminal, and its `design_sections` in full.
    """

    assessment: Assessment
    messages: Sequence[str]
    drops_given: bool
    design: Sequence[str | Table] = ()
    design_sections: Sequence[Section] = ()

    def answer(self) -> Answer:
        """What the terminal shows unless it is asked for all."""
        assessment = self.assessment
        last = assessment.networks[-1]
        parts: list[str | Table] = [*opening.paragraphs(assessment), *tables.rates(assessment)]
        if last.cells:
            cells = tables.cell_section(last, self._under(last.scenario), _ON_SCREEN)
            parts += [f"{cells.title}:", cells.parts[0]]
        if assessment.networks[0].districts:
            parts += ["The worst districts:", tables.district_table(assessment, _ON_SCREEN)]
        parts += [opening.basis(assessment, self.drops_given), *self.design]
        return Answer(opening.title(assessment), parts)

    def sections(self) -> list[Section]:
        """What the terminal shows in full."""
        first = Section("The answer", list(opening.paragraphs(self.assessment)))
        return [first, *self._figures(), *self._details(), *self.design_sections]

    def warnings(self, in_full: bool) -> list[str]:
        """What is left to say beside the answer, or beside all the sections."""
        left = left_to_say(self.messages, self.assessment, bool(self.design_sections))
        return left if in_full else [*left, *assumed_in_short(self.assessment)]

    def write(
        self,
        folder: Path,
        command: str,
        scenarios: Mapping[str, Scenario],
        data: Mapping[str, bytes | str],
        formats: Iterable[str] = (),
        pictures: Sequence[Picture] = (),
        unshown: Sequence[Picture] = (),
    ) -> None:
        """Write the page with its maps, any more `pictures`, and the districts' files.

        `command` gives it again from `scenarios`. The `unshown` pictures are only saved.
        """
        assessment = self.assessment
        inputs = files_read(scenarios.values())
        portable = scenario_copies(scenarios, folder, inputs)
        maps = FieldMaps([of_network(network) for network in assessment.networks])
        page = Page(
            title=opening.title(assessment),
            verdict="",
            opening=opening.paragraphs(assessment),
            warnings=self.warnings(in_full=True),
            sections=[
                *self._figures(),
                *maps.change(),
                *maps.levels(),
                *self._details(),
                *self.design_sections,
            ],
            pictures=pictures,
            command=command,
            scenarios={name: scenario.to_toml() for name, scenario in scenarios.items()},
            saved=tuple(portable),
        )
        files = {**data, **tables.district_files(assessment), **portable}
        write_folder(folder, page, files, formats, unshown, inputs)

    def _under(self, scenario: str) -> str:
        return f" under {scenario}" if len(self.assessment.networks) > 1 else ""

    def _figures(self) -> list[Section]:
        basis = opening.basis(self.assessment, self.drops_given)
        overall = Section("The figures", [*tables.rates(self.assessment), basis])
        return [overall, *tables.effect_sections(self.assessment)]

    def _details(self) -> list[Section]:
        assessment = self.assessment
        return [
            *(
                tables.cell_section(each, self._under(each.scenario))
                for each in assessment.networks
            ),
            *tables.district_sections(assessment),
            tables.assumption_section(assessment),
            *tables.sensitivity_sections(assessment),
        ]


def assessment_section(assessment: Assessment) -> Section:
    """The answer, as a notebook shows it."""
    short = Brief(assessment, (), drops_given=True).answer()
    return Section(short.headline, short.parts)
