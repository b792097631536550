import datetime

import openpyxl
import pytest

import towline

COLUMNS = {"speed": "m/s", "towing_force": "N"}
EXPECTED = {"speed": [0.5, 2], "towing_force": [1234.5, -20]}


def read(tmp_path, content, columns=COLUMNS, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return {name: list(values) for name, values in towline.read_table(path, columns, **options).items()}


@pytest.mark.parametrize(
    "content",
    [
        "speed,towing_force\n0.5,1234.5\n2,-20\n",
        "speed\ttowing_force\r\n0.5\t1234.5\r\n2\t-20",
        "speed;towing_force\n0,5;1.234,5\n2;-20\n",
        'speed,towing_force\n"0,5","1 234,5"\n2,(20)\n',
        'speed,towing_force\n0.5,"1,234.5"\n2,\N{MINUS SIGN}20\n',
        "sep=;\nspeed;towing_force;;\n0,5;1234,5;;\n;;;\n2;-2E1;;\n",
        "Speed and towing force, 1991\n\nSPEED,Towing Force\n\n0.5,1234.5\n# checked\n2,-20\n\n",
        "note,Towing force [kN],Speed (cm/s)\na,1.2345,50\n,-0.02,200\n",
        "SPEED (M/S),TOWING FORCE (KN)\n0.5,1.2345\n2,-0.02\n",
        "speed,towing_force\nkm/h,kN\n1.8,1.2345\n7.2,-0.02\n",
        "# speed towing_force\n# (km/h) (kN)\n1.8 1.2345\n7.2 -0.02\n",
        "km/h,kN\nspeed,towing_force\n1.8,1.2345\n7.2,-0.02\n",
        "no,speed,towing_force\n#1,0.5,1234.5\n#2,2,-20\n",
        "speed,towing_force\n50 cm/s,1234.5\n2,-20 N\n",
        "# speed (m/s)  towing_force (kN)\n  0.5   1.2345D0\n  2 -0.02\n",
        "speed   towing force\n-----   ------------\n0.5     1234.5\n2       -20\n",
        "| speed | towing force |\n|---|---|\n| 0.5 | 1234.5 |\n| 2 | -20 |\n",
        "speed,towing_force\n0.5,1234.5\nspeed,towing_force\n2,-20\n",
        "Één meting\nspeed;towing_force\n0,5;1234,5\n2;-20\n".encode("cp1252"),
        "Буксировка, угол 5°\nspeed;towing_force\n0,5;1234,5\n2;-20\n".encode("cp1251"),
        'note,speed,towing_force\n"two,\nlines",0.5,1234.5\n,2,-20\n',
        "speed\ttowing_force\r\n0,5\t1234,5\r\n2\t-20\r\n".encode("utf-16"),
        "speed,towing_force\n0.5,1234.5\n2,-20\n".encode("utf-8-sig"),
    ],
    ids=range(23),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == {name: pytest.approx(values) for name, values in EXPECTED.items()}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("speed;towing_force\n1;1,234\n2;20\n", 'row 2, column "towing_force" has "1,234", which may be'),
        ("speed;towing_force\n1;1.234\n2;20\n", 'row 2, column "towing_force" has "1.234", which may be'),
        ("speed;towing_force\n0.5;1\n2;20,5\n", 'row 2, column "speed" has "0.5" but row 3'),
        ("speed,towing_force\n0,5,1234,5\n", "row 2 has 4 cells, but the header 2"),
        ("speed towing_force note\n1 2 a\n3 b\n", "row 3 has 2 cells"),
        ("speed,towing_force\n1,2\n\n3,\n", 'row 4, column "towing_force" is empty'),
        ("speed,towing_force\n#N/A,2\n", 'row 2, column "speed" holds "#N/A"'),
        ("speed,towing_force\n1,NaN\n", 'row 2, column "towing_force" holds "NaN"'),
        ("speed,towing_force\n1,2\nTotal,2\n", 'row 3, column "speed" holds "Total"'),
        ("speed,towing_force\nn/a,n/a\n1,2\n", 'column "speed"'),
        ("speed,towing_force\n1,01.02.2024\n", 'row 2, column "towing_force" holds'),
        ("speed,towing_force (kg)\n1,2\n", 'column "towing_force" needs a quantity in N'),
        ("speed,towing_force (ton)\n1,2\n", "ambiguous"),
        ("speed,force\n1,2\n", 'row 1 has no column "towing_force", only "speed", "force"'),
        ("speed,towing_force,Speed\n1,2,3\n", 'two columns named "speed"'),
        ("speed,towing_force,remark\n0,171,\n2,5,120\n", "row 3 has a number under"),
        ("speed;towing_force\n0.5;120,500\n", '"120,500", which may be'),
        ("speed,unit,towing_force\n5,kn,1\n", "column of units"),
        ('speed,towing_force,note\n1,2,"tide\n3,4,\n5,6,\n', "row 2 has a cell that is too long, or opens a quote"),
        ('speed,towing_force,note\n1,2,calm\n3,4,"\n5,6,"\n', "row 3 has a cell that is too long, or opens a quote"),
        ("1,2\n3,4\n", "no header row"),
        ("speed,towing_force\n", "no rows"),
        (b"\xd0\xcf\x11\xe0 and so on", "save it as .xlsx"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
    ],
    ids=range(24),
)
def test_what_cannot_be_read_in_one_way_is_refused_with_its_place(tmp_path, content, words):
    with pytest.raises(towline.InputError) as caught:
        read(tmp_path, content)
    assert "table.csv" in str(caught.value)
    assert words in str(caught.value)


def test_text_and_optional_columns(tmp_path):
    columns = {"soil": None, "depth": "m", "friction": "1"}
    assert read(tmp_path, "Soil,Depth\nsand,3\n", columns, optional=["friction"]) == {"soil": ["sand"], "depth": [3]}
    with pytest.raises(towline.InputError, match='"fricton"; call it "friction"'):
        read(tmp_path, "soil,depth,fricton\nsand,3,1\n", columns, optional=["friction"])
    with pytest.raises(towline.InputError, match='row 2, column "soil" holds letters that cannot be read'):
        read(tmp_path, "\n".join(["soil,depth", "глина,3"]).encode("cp1251"), columns, optional=["friction"])


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return (tmp_path / "book.xlsx").read_bytes()


DATA = [["Trials"], [], [None, "Speed", "Towing force (kN)"], [None, 0.5, 1.2345], [], [None, "2", "-0,02"]]


def test_a_workbook_gives_the_one_sheet_that_holds_the_table(tmp_path):
    content = workbook(tmp_path, notes=[["speed is over the ground"]], data=DATA)
    assert read(tmp_path, content) == {name: pytest.approx(values) for name, values in EXPECTED.items()}


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"old": DATA, "new": DATA}, '"old" and "new"'),
        ({"data": [*DATA, [None, datetime.date(2024, 5, 1), 1]]}, 'row 7, column "speed"'),
        ({"data": [*DATA, [None, 3, "=1+1"]]}, "formula"),
    ],
)
def test_a_doubtful_workbook_is_refused(tmp_path, sheets, words):
    with pytest.raises(towline.InputError, match=words):
        read(tmp_path, workbook(tmp_path, **sheets))


def test_a_unit_gets_its_file_and_the_result_notes_the_digest(run, tmp_path):
    class Reader(towline.Unit):
        file = towline.File()
        total = towline.Output("m")

        def setup(self):
            self.total = towline.read_table(self.file, {"x": "m"})["x"].sum()

    (tmp_path / "x.txt").write_bytes(b"x\n1\n2\n")
    result = run('it = { kind = "it", file = "x.txt" }', it=Reader)
    assert result.it_total == 3
    assert result.data_files == "aea284871ddeeebac4b57b7a8ee7dad070886e690408ce2409306b9b6487beb1  x.txt"


def test_a_first_row_without_its_number_is_not_taken_for_units(tmp_path):
    with pytest.raises(towline.InputError, match='row 2, column "depth" is empty'):
        read(tmp_path, "soil,depth\nsand,\nclay,3\n", {"soil": None, "depth": "m"})
