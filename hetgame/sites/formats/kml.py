"""KML placemarks. They are not given to GDAL, so that no link in a file is ever followed."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from hetgame.errors import InputError, suggestion
from hetgame.files import LARGEST_TEXT_MB, Decoding, decode_text
from hetgame.sites.coordinates import DEGREES, number
from hetgame.sites.table import MOST_ROWS, Feature, Table, Wanted, feature_table


def read_kml(documents: list[bytes], wanted: Wanted, decoding: Decoding | None = None) -> Table:
    """The placemarks of all folders, with the columns name, folder, style and their own data."""
    roots = [_parse(document, decoding) for document in documents]
    try:
        found = [each for root in roots for each in _placemarks([root], ())]
    except (ValueError, RecursionError, shapely.errors.ShapelyError) as error:
        raise InputError(f"the KML has a shape that cannot be read: {error}") from None
    if wanted.layer is not None:
        names = dict.fromkeys(name for folders, _ in found for name in folders)
        if wanted.layer not in names:
            hint = suggestion(wanted.layer, list(names)[:50])
            raise InputError(f"it has no folder named {wanted.layer!r}; {hint}")
        found = [(folders, feature) for folders, feature in found if wanted.layer in folders]
    links = sum(len(root.findall(".//{*}NetworkLink")) for root in roots) - (len(roots) - 1)
    notes = []
    if links > 0:
        notes.append("Its network links are not followed; save what they point to as a file.")
    if not found:
        raise InputError(" ".join(["the KML has no placemarks.", *notes]))
    table = feature_table([feature for _, feature in found], wanted, crs=DEGREES)
    table.notes += notes
    return table


def _parse(document: bytes, decoding: Decoding | None) -> Element:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.((?!utf)[\w-]+)", document, re.IGNORECASE)
    try:
        text = document.decode(declared[1].decode()) if declared else None
    except (LookupError, UnicodeError):
        text = None
    text = text or decode_text(document, LARGEST_TEXT_MB, decoding)
    if "<!ENTITY" in text:
        raise InputError("the KML defines XML entities, which are not read")
    if text.count("<") > 4 * MOST_ROWS:
        raise InputError(f"the KML has over {4 * MOST_ROWS:,} tags, the limit; save it as CSV")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"not valid KML: {error}") from None


def _placemarks(
    elements: Element | list[Element], folders: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], Feature]]:
    for element in elements:
        tag = element.tag.rpartition("}")[2]
        name = element.findtext("{*}name", "").strip()
        if tag == "Placemark":
            yield folders, _feature(element, name, folders[-1] if folders else "")
        elif tag in ("kml", "Document", "Folder"):
            yield from _placemarks(element, (*folders, name) if name else folders)


def _feature(placemark: Element, name: str, folder: str) -> Feature:
    values = {"name": name, "folder": folder}
    style = placemark.findtext("{*}styleUrl")
    if style:
        values["style"] = style.lstrip("#")
    description = placemark.findtext("{*}description")
    if description:
        values["description"] = description
    for data in placemark.iterfind(".//{*}Data"):
        values[data.get("name", "")] = data.findtext("{*}value", "")
    for data in placemark.iterfind(".//{*}SimpleData"):
        values[data.get("name", "")] = data.text or ""
    points = [xy for point in placemark.iterfind(".//{*}Point") for xy in _positions(point)]
    parts = [
        shapely.Polygon(
            _positions(polygon.find("{*}outerBoundaryIs")),
            [_positions(hole) for hole in polygon.iterfind("{*}innerBoundaryIs/{*}LinearRing")],
        )
        for polygon in placemark.iterfind(".//{*}Polygon")
    ]
    lines = map(_positions, placemark.iterfind(".//{*}LineString"))
    parts += [shapely.LineString(line) for line in lines if len(line) > 1]
    return Feature(values, points, shapely.GeometryCollection(parts) if parts else None)


def _positions(element: Element | None) -> list[tuple[float, float]]:
    text = "" if element is None else element.findtext(".//{*}coordinates", "")
    tuples = [each.split(",") for each in re.sub(r" ?, ?", ",", " ".join(text.split())).split()]
    return [(number(each[0]), number(each[1])) for each in tuples if len(each) in (2, 3)]
