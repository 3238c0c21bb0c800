"""Rows of GSM and NB-IoT, which carry no broadband users."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hetgame.errors import InputError, counted
from hetgame.results import Note
from hetgame.scenario.sites import Sites
from hetgame.sites.reading.rows import SiteRows
from hetgame.sites.table import name_for

_NARROWBAND = ("GSM", "NB-IoT")


def _narrowband(rows: SiteRows, sites: Sites) -> tuple[np.ndarray, str]:
    """Which rows are narrowband, and in words, their technologies and the column that tells."""
    names = rows.technologies(sites).name
    found = np.isin(names, _NARROWBAND)
    column = rows.technology or rows.column("frequency")
    going_by = f", going by {column.name}" if column else ""
    return found, f"{' or '.join(sorted(set(names[found])))}{going_by}"


def likely_gsm(rows: SiteRows, sites: Sites) -> Iterator[Note]:
    """A note that settles to leave them out, if a survey's columns describe single cells.

    Bare positions are masts, and a tier column of technologies asks for a tier of each.
    """
    if sites.keep_gsm is not None or not set(rows.columns) - {"id"}:
        return
    technology = rows.technology
    if technology and technology.name.casefold() == str(sites.tier_column).casefold():
        return
    found, _ = _narrowband(rows, sites)
    if found.any() and _others_are_broadband(rows, found, sites):
        keys = {"technology_column": name_for(rows.header, technology.place)} if technology else {}
        text = "GSM and NB-IoT carry no broadband users, so their rows are left out. "
        yield Note(f"{text}--keep-gsm (sites.keep_gsm) keeps them.", keep_gsm=False, **keys)


def _others_are_broadband(rows: SiteRows, narrowband: np.ndarray, sites: Sites) -> bool:
    """Not so if a column only flags GSM, which a mast may well have beside LTE."""
    others = rows.technologies(sites).name[~narrowband]
    flags_only = rows.technology and not any(rows.technology.cells[~narrowband])
    return bool(len(others) and not flags_only and (any(others) or "frequency" in rows.columns))


def without_gsm(rows: SiteRows, sites: Sites) -> SiteRows:
    """The rows less those, if `sites` says so."""
    if sites.keep_gsm is not False:
        return rows
    found, what = _narrowband(rows, sites)
    if found.all():
        raise InputError(f"every row is {what}; give --keep-gsm (sites.keep_gsm) to use them")
    if not found.any():
        return rows
    note = Note(f"Skipped {counted(found.sum(), 'row')} of {what}.")
    return replace(rows.take(~found), notes=[*rows.notes, note])


def gsm_warnings(rows: SiteRows, sites: Sites) -> Iterator[str]:
    """A warning if there are such rows, and `sites` does not say what to do with them."""
    if sites.keep_gsm is not None:
        return
    found, what = _narrowband(rows, sites)
    if not (found.all() or (found.any() and _others_are_broadband(rows, found, sites))):
        return
    cure = "Give other rows"
    if not found.all():
        cure = "Leave them out with --drop-gsm (sites.keep_gsm = false, and no tier for them)"
    yield (
        f"{counted(found.sum(), 'row', 'is', 'are')} {what}. That carries no broadband users, but "
        f"is read here as if it did. {cure}, or keep them with --keep-gsm (sites.keep_gsm = true)."
    )
