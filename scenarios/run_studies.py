"""Run the studies in this folder. Each writes NAME.png, NAME.pdf and NAME.csv.

A study is a file paper_*.py, game_*.py or radio_*.py whose `study(quick)` returns a figure and
its data.
"""

import argparse
from importlib import import_module
from pathlib import Path

from hetgame import InputError
from hetgame.files import csv_text, write_files
from hetgame.report.style import figure_bytes

HERE = Path(__file__).parent
STUDIES = [
    path.stem for kind in ("paper", "game", "radio") for path in sorted(HERE.glob(f"{kind}_*.py"))
]


def run(name: str, folder: Path, quick: bool) -> None:
    """Write one study's three files, all or none."""
    figure, data = import_module(name).study(quick)
    cells = data.astype(object).where(data.notna(), None).itertuples(index=False)
    files: dict[Path, bytes | str] = {folder / f"{name}.csv": csv_text(data.columns, cells)}
    for kind in ("png", "pdf"):
        files[folder / f"{name}.{kind}"] = figure_bytes(figure, kind)
    write_files(files)


def main(arguments: list[str] | None = None) -> None:
    """Run the named studies, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(STUDIES)}")
    parser.add_argument("--quick", action="store_true", help="few points, drops and agents")
    parser.add_argument("--out", type=Path, default=Path("studies"), help="default: %(default)s")
    options = parser.parse_args(arguments)
    unknown = [name for name in options.names if name not in STUDIES]
    if unknown:
        parser.error(f"no study is called {unknown[0]!r}; choose from {', '.join(STUDIES)}")
    for name in options.names or STUDIES:
        try:
            run(name, options.out, options.quick)
        except InputError as error:
            parser.error(str(error))
        print(options.out / f"{name}.png", flush=True)


if __name__ == "__main__":
    main()
