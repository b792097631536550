"""A table that is too large, or damaged at random."""

import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pytest

import towline
from mutations import TOKENS, damaged_bytes, damaged_text

COLUMNS = {"speed": "m/s", "force": "N", "note": None}
SHEET = "xl/worksheets/sheet1.xml"
TEXTS = [
    'speed,force (kN),note\n0.5,1.25,"a, b"\n2,-20,\n',
    "Trials\n\nSpeed;Force\nkn;kN\n0,5;1.234,5\n# checked\n2;(20)\n",
    "# speed (m/s)  force [kN]\n-----  ----\n  0.5   1.2345D0\n  2 -0.02\n",
]


def read(tmp_path, content):
    (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
    return towline.read_table(tmp_path / "table", COLUMNS, optional=["note"])


@pytest.fixture(scope="module")
def parts():
    """The files in a workbook."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Speed", "Force (kN)", "Note"], [0.5, 1.25, "a"], ["2", "-0,02"]):
        book.active.append(row)
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def packed(parts, stated_size=None):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text)
        archive.filelist[-1].file_size = stated_size or archive.filelist[-1].file_size
    return content.getvalue()


@pytest.mark.parametrize(
    ("header", "row", "count", "words"),
    [
        ("speed,force", "", 2_000_001, "2,000,000 rows"),
        ("speed,force" + "," * 16_384, "1,2", 1, "16,384 columns"),
        ("speed force" + " x" * 16_384, "1 2", 1, "16,384 columns"),
        ("speed,force" + "," * 998, "1,2", 10_001, "10,000,000 cells"),
        ("speed,force", "1,9.97e36", 1, r"1e\+30"),
        ("speed,force (MN)", "1,1e25", 1, r"1e\+30"),
    ],
    ids=range(6),
)
def test_text_past_a_limit_is_refused(tmp_path, header, row, count, words):
    with pytest.raises(towline.InputError, match=f"table: .*limit of {words}"):
        read(tmp_path, f"{header}\n" + f"{row}\n" * count)


def test_a_workbook_past_a_limit_is_refused(tmp_path, parts):
    with pytest.raises(towline.InputError, match="limit of 512 MiB"):
        read(tmp_path, packed(parts, stated_size=2**29))
    with pytest.raises(towline.InputError, match="limit of 16,384 columns"):
        read(tmp_path, packed(parts | {SHEET: parts[SHEET].replace('"B3"', '"ZZZ3"')}))
    with pytest.raises(towline.InputError, match="limit of 2,000,000 rows"):
        read(tmp_path, packed(parts | {SHEET: parts[SHEET].replace('r="3"', 'r="999999999"')}))


@pytest.mark.parametrize("title", ["a[" * 50_000, "a(" * 50_000, " ,:" * 5000 + "(" * 5000 + "x"], ids=range(3))
def test_a_long_line_of_brackets_above_the_table_does_no_harm(tmp_path, title):
    assert read(tmp_path, f"{title}\nspeed force\n1 2\n")["force"].tolist() == [2]


def damaged_workbook(chance, parts):
    if chance.random() < 0.2:
        return damaged_bytes(chance, packed(parts))
    value = chance.choice(list(re.finditer(r'(?<=")[\w.]+(?=")|(?<=>)[^<]+', text := parts[SHEET])))
    return packed(parts | {SHEET: text[: value.start()] + chance.choice(TOKENS) + text[value.end() :]})


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_table_is_read_as_finite_numbers_or_refused(tmp_path, parts):
    valid, messages = 0, []
    for seed in range(300):
        chance = random.Random(seed)
        text = damaged_text(chance, chance.choice(TEXTS)).encode(chance.choice(["utf-8", "utf-16", "cp932"]), "replace")
        try:
            table = read(tmp_path, text if seed % 10 else damaged_workbook(chance, parts))
        except towline.InputError as error:
            messages.append(str(error))
        else:
            assert np.isfinite([table["speed"], table["force"]]).all()
            valid += 1
    assert valid
    assert all(message.startswith(str(tmp_path)) and len(message) < 3000 for message in messages)
