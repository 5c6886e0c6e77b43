"""Workbooks: merged cells, formulas, formats and sheets; and those that must be refused."""

import re
import sys
import zipfile
from datetime import timedelta

import pytest
from openpyxl import Workbook

from pm_reliability import InputError
from pm_reliability.formats.model.rate_table import read_rates
from pm_reliability.formats.tables import archive, workbook

SHEET = "xl/worksheets/sheet1.xml"
PLAIN = [["Part", "FIT"], ["esc", 500]]


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def save(tmp_path):
    """Save a workbook. A pattern in its first sheet's XML can be replaced, to give what other programs write."""

    def save(book, pattern=None, replacement=""):
        path = tmp_path / "r.xlsx"
        book.save(path)
        if pattern:
            with zipfile.ZipFile(path) as saved:
                parts = {name: saved.read(name).decode() for name in saved.namelist()}
            parts[SHEET], count = re.subn(pattern, replacement, parts[SHEET])
            assert count
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as changed:
                for name, text in parts.items():
                    changed.writestr(name, text)
        return path

    return save


def read(path, **options):
    """The FITs of each component's modes, and the warnings."""
    warnings = []
    components = read_rates(path, 3600, warnings, **options)
    fits = {name: [round(law.rate * 1e9, 6) for law in part.laws] for name, part in components.items()}
    return fits, [warning.message for warning in warnings]


def test_an_fmeca_with_merged_cells_and_percentages(save):
    rows = [
        ["FMECA of the drive"],
        [],
        ["Item", "Qty", "Failure rate (FIT)", None, "Failure mode", "Mode ratio"],
        [None, None, "Each", "Total"],
        ["esc", 4, 1.125, 4.5, "open", 0.8],
        [None, None, None, None, "short", 0.2],
        ["motor", None, 10, None, "stalled", 1],
    ]
    book = book_of(Parts=rows)
    for cells in ("A1:F1", "A3:A4", "C3:D3", "A5:A6", "B5:B7", "C5:C6", "D5:D6"):
        book["Parts"].merge_cells(cells)
    for cell in ("F5", "F6", "F7"):
        book["Parts"][cell].number_format = "0%"
    assert read(save(book)) == ({"esc": [3.6, 0.9], "motor": [40]}, [])


def test_a_percent_format_under_a_percent_title_and_a_duration(save):
    rows = [["Part", "Rate (%/1000 h)", "Failures", "Exposure"], ["a", 0.002], ["b", None, 2, timedelta(hours=50)]]
    book = book_of(Parts=rows)
    book["Parts"]["B2"].number_format = "0.0%"
    book["Parts"]["D3"].number_format = "[h]:mm"
    assert read(save(book)) == ({"a": [2000], "b": [5e7]}, [])


def test_formulas(save):
    book, no_value = book_of(Parts=[["Part", "FIT"], ["esc", "=4*500"]]), r"<v ?/>|<v></v>"
    assert read(save(book, no_value, "<v>2000</v>")) == ({"esc": [2000]}, [])
    for stand_in in ("", "<v>0</v>"):
        with pytest.raises(InputError, match="xlsx:2: sheet 'Parts', cell B2: this formula has no saved value"):
            read(save(book, no_value, stand_in))
    fits, (warning, *_) = read(save(book_of(P=[["Part", "Qty", "FIT each", "Total FIT"], ["esc", 4, 500, "=B2*C2"]])))
    assert fits == {"esc": [2000]} and "cell D2: the other columns were used" in warning


def test_an_error_value_is_not_a_comment(save):
    with pytest.raises(InputError, match="cell A3: '#REF!' is not a number"):
        read(save(book_of(P=[["FIT", "Part"], [5, "esc"], ["#REF!", "gps"]])))


def test_rows_past_the_size_that_the_sheet_states(save):
    path = save(book_of(P=[*PLAIN, ["gps", 5]]), 'ref="A1:B3"', 'ref="A1:B2"')
    assert read(path)[0] == {"esc": [500], "gps": [5]}


def test_sheets(save):
    book = book_of(Cover=[["Rev. 3"]], Drive=PLAIN, Sensors=[PLAIN[0], ["gps", 5]], Old=[PLAIN[0], ["esc", 1]])
    with pytest.raises(InputError, match="esc has other figures in the sheet 'Drive'; to read just one"):
        read(save(book))
    book["Old"].sheet_state = "hidden"
    path = save(book)
    fits, warnings = read(path)
    assert fits == {"esc": [500], "gps": [5]}
    assert "'Drive', 'Sensors' were all read" in warnings[0] and "the sheet 'Cover'" in warnings[1]
    assert read(path, sheet_name="Old") == ({"esc": [1]}, [])
    with pytest.raises(InputError, match="unknown sheet 'Driev'; did you mean 'Drive'"):
        read(path, sheet_name="Driev")


@pytest.mark.parametrize(
    ("pattern", "replacement", "words"),
    [
        ("<worksheet", '<!DOCTYPE w [<!ENTITY e "x">]><worksheet', "entities are never expanded"),
        ("</sheetData>", "<a>" * 20_001, "levels deep, which is the limit"),
        ("</sheetData>", "<a/>" * 2000, "XML elements, which is the limit"),
        ("</sheetData>", " " * (2 << 20), "unpacks to more than the limit of 1 MiB"),
        ('<row r="2"', '<row r="2000000000"', "cells, which is the limit"),
        ("</sheetData>", "", "is a damaged workbook: xl/worksheets/sheet1.xml"),
        ("<v>500</v>", "<v>x</v>", "is not an .xlsx workbook, or is damaged"),
    ],
    ids=["entity", "deep", "elements", "packed", "far row", "cut", "bad cell"],
)
def test_past_the_limits_or_damaged(save, monkeypatch, pattern, replacement, words):
    monkeypatch.setattr(archive, "SIZE_LIMIT", 1 << 20)
    monkeypatch.setattr(workbook, "CELL_LIMIT", 1000)
    if "elements" in words:
        monkeypatch.setattr(archive, "ELEMENT_LIMIT", 2000)
    with pytest.raises(InputError, match=words):
        read(save(book_of(P=PLAIN), pattern, replacement))


def test_a_merged_range_as_large_as_a_sheet_costs_nothing(save):
    merged = '</sheetData><mergeCells><mergeCell ref="C1:XFD1048576"/></mergeCells>'
    assert read(save(book_of(P=PLAIN), "</sheetData>", merged)) == ({"esc": [500]}, [])


def test_other_spreadsheets_are_refused_with_advice(write, tmp_path):
    with zipfile.ZipFile(tmp_path / "r.ods", "w") as other:
        other.writestr("content.xml", "<a/>")
    for path in (tmp_path / "r.ods", write("r.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")):
        with pytest.raises(InputError, match=rf"\({path.suffix}\).*save it as .xlsx or as CSV"):
            read(path)


def test_without_openpyxl(save, monkeypatch):
    path = save(book_of(P=PLAIN))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="a workbook needs openpyxl; install python3-openpyxl"):
        read(path)
