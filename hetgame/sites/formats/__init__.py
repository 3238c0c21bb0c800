"""Any file as a table. The format is told from the content, never from the name."""

import csv
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from hetgame.errors import InputError
from hetgame.files import (
    LARGEST_TEXT_MB,
    Decoding,
    decode_text,
    read_whole,
    require_size,
    text_lines,
)
from hetgame.sites.formats import gis, workbook
from hetgame.sites.formats.delimited import read_delimited
from hetgame.sites.formats.encoding import advice, doubt_of_given, looks_foreign
from hetgame.sites.formats.kml import read_kml
from hetgame.sites.formats.records import read_json
from hetgame.sites.formats.source import Source, open_source, text_source
from hetgame.sites.table import Table, Wanted, choose

_DAMAGED = (EOFError, UnicodeError, NotImplementedError, csv.Error, zlib.error, lzma.LZMAError)
_IN_ARCHIVES = re.compile(
    r"\.(shp|gpkg|km[lz]|(geo|nd)?jsonl?|xls[xmb]?|ods|[ct]sv|txt|dat)(\.gz)?$", re.IGNORECASE
)
_MOST_MEMBERS = 50
_MOST_NULLS = 0.8  # of a text's bytes; UTF-32 has three in four
_MOST_CONTROLS = 0.02
_DEEPEST_ARCHIVE = 2  # such as a workbook in a zip archive
_UNREAD = {  # by how they start
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"II[*+]\0|MM\0[*+]": "a TIFF raster, which can only be a demand file",
    rb"PAR1": "a Parquet file",
    rb"ARROW1": "an Arrow file",
    rb"fgb\x03": "a FlatGeobuf file",
    rb"SQLite format 3": "an SQLite database but no GeoPackage",
    rb"\x89HDF|CDF[\x01\x02]": "an HDF or NetCDF file",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": "a 7z, RAR, Zstandard or tar archive",
    rb".{4,8}OSMHeader": "an OpenStreetMap PBF file",
    rb".{4}Standard (Jet|ACE) DB": "an Access database",
}
_MARKUP = {
    rb"<gpx": "a GPX file",
    rb"<osm": "an OpenStreetMap XML file",
    rb"<(OGRVRT|VRTDataset)": "a GDAL virtual file (VRT)",
    rb"opengis\.net/(gml|wfs)": "a GML file",
    rb"office:spreadsheet": "a spreadsheet saved as XML",
    rb"<!doctype html|<html|<table": "a web page (HTML)",
    rb"<\?xml|xmlns": "an XML file",
}
_READ = "CSV, Excel, ODS, JSON, GeoJSON, KML, a shapefile or a GeoPackage"


@contextmanager
def opened(file: str, encoding: str | None = None, text: str | None = None) -> Iterator[Source]:
    """A local file, unpacked, or a `text` in its place.

    Whatever goes wrong while it is open is blamed on the file by name.
    """
    decoding = Decoding(encoding)
    try:
        with ExitStack() as stack:
            if text is None:
                yield replace(open_source(Path(file), stack), decoding=decoding).unpacked()
            else:
                yield text_source(text, stack)
    except zipfile.BadZipFile as error:
        raise InputError(f"{file}: this zip archive or workbook is damaged: {error}") from None
    except (InputError, OSError, *_DAMAGED) as error:
        cause = str(getattr(error, "strerror", None) or error)
        if looks_foreign(decoding):
            cause = f"{advice(decoding)} As it was read, {cause}"
        elif decoding.guessed and not cause.isascii():
            cause = f"{cause.rstrip('.')}. {advice(decoding)}"
        raise InputError(f"{file}: {cause}") from None


def read_table(source: Source, wanted: Wanted, depth: int = 0) -> Table:
    """The table that a file holds. Its rows can be read while the file is open."""
    head = source.head
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _archive(source, wanted, depth)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook.read_workbook(source.seekable(), wanted)
    if gis.is_layer(source):
        return gis.read_layer(source, wanted)
    table = _text_table(source, wanted)
    table.notes += doubt_of_given(source.decoding.encoding, head)
    return table


def _text_table(source: Source, wanted: Wanted) -> Table:
    # Without nulls and byte-order marks, the start reads the same in any Unicode encoding.
    text = source.head.translate(None, b"\0\xef\xbb\xbf\xff\xfe\x1e").lstrip()
    if text.startswith(b"<") and re.search(rb"<(\w+:)?(kml|Placemark)\b", text):
        return read_kml([read_whole(source.stream)], wanted, source.decoding)
    kind = _unread(source, text)
    if kind:
        raise InputError(f"this is {kind}. It cannot be read here; save it as {_READ}")
    if re.match(rb"((//|```).*\s+)?(\{|\[\s*[\[{\]])", text):  # a comment is then blamed
        data = read_whole(source.stream)
        return read_json(decode_text(data, LARGEST_TEXT_MB, source.decoding), wanted)
    if wanted.layer is not None:
        raise InputError("it holds one table, so leave out --layer (sites.layer)")
    table = read_delimited(text_lines(source.stream, decoding=source.decoding), wanted)
    table.assumed_crs = table.assumed_crs or gis.crs_beside(source)
    return table


def _unread(source: Source, text: bytes) -> str | None:
    """What a file is, if it is in no format that can be read."""
    head = source.head
    kinds = [kind for mark, kind in _UNREAD.items() if re.match(mark, head, re.DOTALL)]
    if text.startswith(b"<"):
        kinds += [kind for mark, kind in _MARKUP.items() if re.search(mark, text, re.IGNORECASE)]
    if kinds or not head or head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")):
        return next(iter(kinds), None)
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    padded = head.count(0) > _MOST_NULLS * len(head) or bytes(8) in head[:64]
    if padded or controls > max(1, _MOST_CONTROLS * len(head)):
        return "a binary file of an unknown format"
    return None


def _archive(source: Source, wanted: Wanted, depth: int) -> Table:
    whole = source.seekable()
    archive = source.stack.enter_context(zipfile.ZipFile(whole))
    if workbook.is_workbook(archive):
        return workbook.read_workbook(whole, wanted, archive)
    names = [name for name in archive.namelist() if not re.search(r"(^|/)(\.\w|__MACOSX)", name)]
    tables = [name for name in names if _IN_ARCHIVES.search(name)]
    if not tables or depth >= _DEEPEST_ARCHIVE:
        held = ", ".join(repr(name[:60]) for name in names[:5]) or "nothing"
        raise InputError(f"this zip archive holds {held}, and no table as {_READ}")
    if len(tables) > _MOST_MEMBERS:
        raise InputError(f"the archive holds over {_MOST_MEMBERS} tables; unpack the one you need")
    if all(name.lower().endswith(".kml") for name in tables):  # a KMZ
        require_size(sum(archive.getinfo(name).file_size for name in tables))
        documents = [read_whole(source.member(archive, name).stream) for name in tables]
        return read_kml(documents, wanted, source.decoding)

    def read(name: str, inner: Wanted) -> Table:
        return read_table(source.member(archive, name).unpacked(), inner, depth + 1)

    if len(tables) == 1 and not tables[0].lower().endswith(".shp"):
        return read(tables[0], wanted)
    stems = [PurePosixPath(name).stem for name in tables]
    stems_will_do = len(set(stems)) == len(stems) and wanted.layer not in tables
    inner = replace(wanted, layer=None)
    pairs = zip(stems if stems_will_do else tables, tables, strict=True)
    return choose("layer", {label: partial(read, name, inner) for label, name in pairs}, wanted)
