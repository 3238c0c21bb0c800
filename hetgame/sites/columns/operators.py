"""Finding out that a file holds the sites of several operators."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator

from hetgame.sites.columns.column import Column
from hetgame.sites.columns.names import named_places, says
from hetgame.sites.coordinates import words
from hetgame.sites.table import FirstRows, listed

_BRANDS = re.compile(
    r"vodafone|orange|telekom|t-mobile|telef[oó]nica|movistar|o2|ee|three|bouygues|sfr|free mobile|"
    r"swisscom|sunrise|salt|telia|telenor|tele2|kpn|tim|wind ?tre|iliad|vivo|claro|telcel|at&t|"
    r"verizon|rogers|bell|telus|telstra|optus|mtn|airtel|jio|docomo|softbank|kddi|china mobile|"
    r"china unicom|china telecom",
    re.IGNORECASE,
)
_MOST_CANDIDATES = 6
_MOST_OPERATORS = 12  # in a column whose name is not sure; more are rather landlords
_MOST_SHOWN = 6


def operator_columns(header: list[str], sample: FirstRows) -> list[int]:
    """The columns that may tell operators apart, by their names or else by well-known brands."""
    names = list(map(words, header))
    found = named_places(header, "operator")
    if "mcc" in names:  # as in OpenCelliD
        found += [i for i, name in enumerate(names) if name == "net"]
    if not found:
        found = [i for i in range(len(header)) if _has_brands([row[i] for row in sample])]
        found += [i for i in named_places(header, "company") if i not in found]
    return found[:_MOST_CANDIDATES]


def _has_brands(cells: list[str]) -> bool:
    return len({cell.casefold() for cell in cells if _BRANDS.fullmatch(cell.strip())}) > 1


def operator_notes(candidates: list[Column], filtered: set[int]) -> Iterator[str]:
    """A warning if the rows are those of several operators, unless they are `filtered` by one."""
    if any(column.place in filtered for column in candidates):
        return
    for name, _, cells in candidates:
        counts: Counter[str] = Counter()
        option = "where"
        for cell, count in Counter(cells.tolist()).items():
            parts = listed(cell)
            counts.update(dict.fromkeys(filter(None, parts), count))
            if len(parts) > 1:
                option = "where-has"
        is_sure = named_places([name], "operator") or name == "net"
        are_landlords = len(counts) > _MOST_OPERATORS and not is_sure
        if len(counts) < 2 or are_landlords:
            continue
        may_be_a_band = says(name, "carrier", "network")
        if may_be_a_band and re.match(r"\D?\d|gsm|umts|lte", min(counts), re.IGNORECASE):
            continue
        largest = counts.most_common(_MOST_SHOWN)
        some = ", ".join(f"{value[:40]} ({count:,})" for value, count in largest)
        yield (
            f"The rows are those of {len(counts):,} operators, by {name}: {some}. They count as "
            "one network, though each has its own users and spectrum. Keep one with "
            f"--{option} {shlex.quote(f'{name}={largest[0][0]}')} "
            f"(sites.{option.replace('-', '_')})."
        )
        return
