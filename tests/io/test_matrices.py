import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import MAX_GRID_SIDE
from imgmaze.io.tables.matrices import (
    as_matrix,
    check_matrix,
    matrix_csv,
    parse_matrix,
    parse_severity,
    read_matrix,
    read_severity,
)
from imgmaze.io.tables.workbooks import MAX_TABLE_BYTES, column_letters

SMALL = np.array([[0, 3, 1, 0], [4, 2, 0, 5], [0, 0, 1, 3]])
LARGE = np.random.default_rng(0).integers(0, 6, (12, 15))
matrices = arrays(
    np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=8), elements=st.integers(0, 5)
)


def lines(rows, delimiter=",", cell="{}", line="{}", end="\n"):
    return "".join(line.format(delimiter.join(map(cell.format, row))) + end for row in rows)


def labelled(m, corner="", top=str, side=str):
    heading = [corner, *map(top, range(m.shape[1]))]
    return [heading, *([side(r), *row] for r, row in enumerate(m.tolist()))]


def workbook(*sheets, at=(1, 1), hide=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        sheet.sheet_state = "hidden" if number in hide else "visible"
        for r, row in enumerate(rows, at[0]):
            for c, value in enumerate(row, at[1]):
                sheet.cell(r, c, value)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def saved(save, array, **options):
    buffer = io.BytesIO()
    save(buffer, array, **options)
    return buffer.getvalue()


def parse(content, **options):
    return parse_matrix(
        content.encode() if isinstance(content, str) else content, "m.csv", **options
    )


FORMS = {
    "semicolons": lambda m: lines(m, ";"),
    "tabs": lambda m: lines(m, "\t"),
    "spaces": lambda m: lines(m, " "),
    "aligned": lambda m: lines(m, " ", "{:>3}"),
    "comma and space": lambda m: lines(m, ", "),
    "comma and tab": lambda m: lines(m, ",\t"),
    "no-break spaces": lambda m: lines(m, "\xa0"),
    "trailing commas": lambda m: lines(m, line="{},,"),
    "quoted cells": lambda m: lines(m, cell='"{}"'),
    "quoted lines": lambda m: lines(m, line='"{}"'),
    "digits": lambda m: lines(m, ""),
    "digits with title": lambda m: "Area 3, north\n\n" + lines(m, ""),
    "digits with labels": lambda m: "".join(f"{r:>2} {lines([v], '')}" for r, v in enumerate(m)),
    "digits with colons": lambda m: "".join(f"{r}: {lines([v], '')}" for r, v in enumerate(m)),
    "colon labels": lambda m: "".join(f"Row {r}: {lines([v])}" for r, v in enumerate(m)),
    "floats": lambda m: lines(m, cell="{:.1f}"),
    "decimal commas": lambda m: lines(m, ";", "{},00"),
    "decimal commas and spaces": lambda m: lines(m, " ", "{},0"),
    "quoted decimal commas": lambda m: lines(m, ",", '"{},0"'),
    "savetxt": lambda m: saved(np.savetxt, m, header="typed by hand"),
    "crlf": lambda m: lines(m, end="\r\n"),
    "cr": lambda m: lines(m, end="\r"),
    "doubled cr": lambda m: lines(m, end="\r\r\n"),
    "no last line end": lambda m: lines(m).strip(),
    "blank lines": lambda m: "\n \n" + lines(m, end="\n\n"),
    "empty rows around": lambda m: ",,,\n" + lines(m) + ",,,\n" * 9,
    "bom": lambda m: lines(m).encode("utf-8-sig"),
    "utf-16": lambda m: lines(m, "\t", end="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda m: lines(m).encode("utf-16-be"),
    "code page": lambda m: ("Dégâts à Orléans\n" + lines(m, ";")).encode("cp1252"),
    "fenced": lambda m: f"```csv\n{lines(m)}```\n",
    "title with the shape": lambda m: "The grid is 3 x 4\n" + lines(m, " "),
    "letter in the corner": lambda m: lines(labelled(m, "x", column_letters)),
    "sep hint": lambda m: "sep=;\n" + lines(m, ";"),
    "title": lambda m: "Manual matrix, 70 x 70, version 2\n" + lines(m),
    "padded title": lambda m: "Manual matrix;;;\n2024-05-01;;;\n;;;\n" + lines(m, ";"),
    "title as wide as the table": lambda m: "Manual matrix New Orleans\n" + lines(m, " "),
    "title with brackets": lambda m: "Matrix (final) [2024]\n" + lines(m),
    "title with a quote": lambda m: '"Matrix of 6" cells\n' + lines(m),
    "notes below": lambda m: lines(m) + "\n0 = open, 1 = left, 2 = top, 3 = both, 4 = water\n",
    "comments": lambda m: lines(m[:1]) + "# the river, 4 wide\n" + lines(m[1:]),
    "labels from 0": lambda m: lines(labelled(m)),
    "labels from 1": lambda m: lines(labelled(m, "row", lambda c: c + 1, lambda r: r + 1), ";"),
    "named labels": lambda m: lines(labelled(m, "", "c{}".format, "r{}".format)),
    "lettered labels": lambda m: lines(labelled(m, "", column_letters, lambda r: r + 1), "\t"),
    "title and labels": lambda m: "By hand\n\n" + lines(labelled(m, "row\\col")),
    "printed data frame": lambda m: lines(labelled(m), " ", "{:>3}"),
    "R": lambda m: lines(labelled(m, "", '"V{}"'.format, lambda r: f'"{r + 1}"'), " "),
    "column labels only": lambda m: lines([row[1:] for row in labelled(m, top="Col {}".format)]),
    "row labels only": lambda m: lines(labelled(m, side="Row {}".format)[1:]),
    "markdown": lambda m: (
        lines(labelled(m)[:1], " | ", line="| {} |")
        + "|---|---|\n"
        + lines(labelled(m)[1:], " | ", line="| {} |")
    ),
    "python": lambda m: f"matrix = {m.tolist()}",
    "tuples": lambda m: str(tuple(map(tuple, m.tolist()))),
    "python lines": lambda m: "m = [  # by hand\n" + lines(m, ", ", line="  [{},],  # 1 row") + "]",
    "rows of lists": lambda m: lines(m, ", ", line="[{}],"),
    "numpy repr": lambda m: repr(m.astype(np.uint8)),
    "numpy print": lambda m: str(m.astype(float)),
    "numpy scalars": lambda m: str([list(row) for row in m]),
    "json": lambda m: json.dumps({"matrix": m.tolist()}, indent=1),
    "c#": lambda m: (
        f"int[,] grid = new int[{len(m)}, {m.shape[1]}]\n{{\n"
        + lines(m, ", ", line="  {{ {} }}, // [row]")
        + "};"
    ),
    "c# jagged": lambda m: (
        "int[][] g = new int[][] { /* 1,2 */\n" + lines(m, line="new int[] {{{}}},") + "};"
    ),
    "npy": lambda m: saved(np.save, m),
    "npy of floats by column": lambda m: saved(np.save, np.asfortranarray(m, ">f4")),
    "xlsx": lambda m: workbook(m.tolist()),
    "xlsx of text": lambda m: workbook(m.astype(str).tolist(), at=(3, 2)),
    "xlsx with labels": lambda m: workbook(
        [["By hand"], [], *labelled(m, None, int, int)], at=(2, 2)
    ),
    "xlsx with notes first": lambda m: workbook([["Typed in May"]], [], m.tolist()),
    "xlsx with a hidden draft": lambda m: workbook(m.tolist(), m.T.tolist(), hide=[1]),
    "xlsx of whole lines": lambda m: workbook([[line] for line in lines(m, ";").split()]),
}


@pytest.mark.parametrize("matrix", [SMALL, LARGE], ids=["small", "large"])
@pytest.mark.parametrize("form", FORMS)
def test_each_saved_form_gives_the_clean_result(form, matrix):
    read = parse(FORMS[form](matrix))
    assert read.dtype == np.uint8
    assert read.tolist() == matrix.tolist()


def test_numbers_alone_label_one_side_once_they_pass_the_codes():
    table = labelled(LARGE)
    assert parse(lines(row[1:] for row in table)).tolist() == LARGE.tolist()
    assert parse(lines(table[1:])).tolist() == LARGE.tolist()
    assert parse(lines(labelled(LARGE, corner=0))).tolist() == LARGE.tolist()


@given(matrices)
@example(LARGE)
def test_what_is_written_reads_back(matrix):
    assert parse(matrix_csv(matrix)).tolist() == matrix.tolist()


def test_codes_that_count_like_labels_stay_codes_with_a_warning():
    warnings = []
    assert parse("0,1,2,3\n4,0,0,0\n", warn=warnings.append).shape == (2, 4)
    assert "first row of m.csv counts 0, 1, 2, 3" in warnings[0]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("0,0,\n0,4,\n0,0,\n", "an empty column"),
        ("0,0\n,\n0,4\n0,0\n", "row of empty cells (line 2)"),
    ],
)
def test_what_may_be_an_unfilled_row_or_column_is_told_of(content, warning):
    warnings = []
    assert parse(content, warn=warnings.append).tolist() == [[0, 0], [0, 4], [0, 0]]
    assert warning in warnings[0]


@given(st.data())
def test_a_slip_anywhere_is_named_and_never_read_past(data):
    shape = data.draw(array_shapes(min_dims=2, max_dims=2, min_side=3, max_side=7))
    rows = data.draw(arrays(np.uint8, shape, elements=st.sampled_from([0, 0, 2, 4]))).tolist()
    row, col = (data.draw(st.sampled_from([0, 1, side - 1])) for side in shape)
    rows[row][col] = slip = data.draw(
        st.sampled_from(["", "x", "O", "7", "-1", "1.5", "n/a", "wall", "#"])
    )
    delimiter = data.draw(st.sampled_from([",", ";", "\t", " "]))
    assume(slip or delimiter != " ")
    with pytest.raises(ImgmazeError, match=f"row {row}, column {col} .*line {row + 1}"):
        parse(lines(rows, delimiter))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("just words\n", "no rows of codes"),
        (
            "0,1,2\n0,1\n0,0,0\n",
            r"2 cells in row 1 \(counted from 0; line 2\).* column 2 is missing",
        ),
        ("0,1\n0,1,2\n0,0,0\n", "2 cells in row 0"),
        ("0,0,0\n0,0,0\n0\n", "1 cell in row 2"),
        ("0,0,0\n0,0,0,1\n0,0,0\n", "4 cells in row 1 .* column 3 is extra"),
        ("0;1;2\n0,1,2\n0,0,0\n", "in row 0"),
        ("0120\n120\n0000\n", "3 cells in row 1"),
        ("01O0\n0120\n0000\n", "'O' at row 0, column 2"),
        ("x,x,x\n0,0,0\n0,0,0\n", "'x' at row 0, column 0"),
        ("0,0,0\n0,0,0\nNA,NA,NA\n", "'NA' at row 2, column 0"),
        ("0,0,0\nsecond half\n0,0,0\n", "in row 1"),
        ("0,0,0\n,,\n0,0,0\n", "only empty cells in row 1"),
        ("4,0\n5,0\n6,0\n", "'6' at row 2, column 0"),
        ("0;0,5\n0;0\n", "'0,5' at row 0, column 1"),
        ("r0,0,1\nr1,0,0\nr3,0,0\n", "row label 'r3' after 'r1'"),
        ("north,0,1\nmid,0,0\nsouth,0,0\n", "may be column labels or row 0"),
        ("c0,c1,c2,c3\n0,0,1,\n0,0,0,\n", "labels 4 columns but fills 3"),
        ("0,0\n0,\x001\n", "control character .* on line 2"),
        ("0,1,0,the north bank of the river\n0,0,0\n0,0,0\n", "4 cells in row 0"),
        ("0,0,0,0,0\n0,0,0,0,0\n0,1,not sure\n", "3 cells in row 2"),
        ("0120 the river\n0000\n0000\n", "in row 0"),
        (lines(np.where(np.eye(12, 15, 4), 6, LARGE)), "'6' at row 0, column 4"),
        ("c2,c1,c0\n0,0,1\n0,0,0\n", "column label 'c1' after 'c2'"),
        (lines(labelled(LARGE, side=lambda r: 11 - r)), "row label '10' after '11'"),
        ("row,col,value\n0,0,4\n0,1,2\n", "is a list"),
        ("[[0, 1],\n [2, 3]", "ends before its array is closed"),
        ("[[0, 1],\n [2, x]]", "'x' at row 1, column 1 .*line 2"),
        ("[[0, , 1], [2, 3, 0]]", "empty cell at row 0, column 1"),
        ("[[0, 1], [], [2, 3]]", "in row 1"),
        ("[0, 1, 1,\n[2, 3, 0],\n[2, 3, 0],\n", "line 1"),
        ("a = [[0, 1], [2, 3]]\nb = [[0, 1], [2, 3]]", "second array on line 2"),
        ("new int[3,2] {{0,1},{2,3}}", "declares 3×2 cells but lists 2×2"),
        (repr(np.zeros((70, 70), int)), r"'\.\.\.,' on line 4"),
        (workbook([[0, 1, 0], [2, None, 0]], at=(2, 2)), "empty cell at row 1, column 1 .*cell C3"),
        (workbook([[0, 1], [True, 0]]), "'True' at row 1, column 0"),
        (workbook(SMALL.tolist(), SMALL.tolist()), r"several sheets \('S0', 'S1'\)"),
        (workbook(SMALL.tolist())[:900], "damaged workbook"),
        (saved(np.savez, SMALL), "not an .xlsx workbook"),
        (saved(np.save, SMALL)[:-5], "damaged .npy"),
        (saved(np.save, SMALL.astype(object)), "not hold plain numbers"),
        (saved(np.save, np.zeros((2, 2, 3))), r"shape \(2, 2, 3\)"),
        (b"\x89PNG\r\n\x1a\n", "is a picture"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named(content, message):
    with pytest.raises(ImgmazeError, match=message) as caught:
        parse(content)
    assert str(caught.value).startswith("m.csv")


@given(st.text('0125 ,;\t\n"[]{}x.#:|-', max_size=40))
def test_any_text_gives_codes_or_a_message(text):
    try:
        matrix = parse(text)
    except ImgmazeError as error:
        assert str(error).startswith("m.csv")
    else:
        assert matrix.size and matrix.max() <= 5


def test_severity_takes_ranks_or_class_names():
    assert parse_severity(b"none,Red\ngreen,3\n", "s").tolist() == [[0, 4], [1, 3]]
    with pytest.raises(ImgmazeError, match=r"'5' at row 0, column 1.*to 4 \(red\)"):
        parse_severity(b"0,5\n0,0\n", "s")
    many = np.array([[0, 12], [10, 1]], np.uint8)
    assert parse_severity(matrix_csv(many), "s", classes="abcdefghijkl").tolist() == many.tolist()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([[0, 1], [2]], "different lengths"),
        ([0, 1], r"shape \(2,\)"),
        ([[0, 256]], "256 at row 0, column 1"),
        ([[0], [np.nan]], "nan at row 1, column 0"),
        ([[1.5]], "1.5 at row 0"),
        (np.ma.masked_equal([[0, 1]], 1), "row 0, column 1"),
        ([[True]], "true and false"),
    ],
)
def test_arrays_are_checked(values, message):
    with pytest.raises(ImgmazeError, match=message):
        check_matrix(values)


def test_paths(tmp_path):
    path = tmp_path / "Матрица 1.TXT"
    path.write_bytes(workbook(SMALL.tolist()))
    assert as_matrix(str(path)).tolist() == SMALL.tolist()
    with pytest.raises(ImgmazeError, match="is a folder"):
        read_matrix(tmp_path)
    with pytest.raises(ImgmazeError, match="does not exist"):
        read_matrix(tmp_path / "no.csv")


@pytest.mark.parametrize("shape", [(2, MAX_GRID_SIDE), (MAX_GRID_SIDE, 2)])
def test_the_largest_side_is_read_and_one_more_is_refused(shape):
    assert parse(lines(labelled(np.zeros(shape, int)))).shape == shape
    larger = np.zeros(np.add(shape, 1), np.uint8)
    for content in (matrix_csv(larger), saved(np.save, larger), str(larger.tolist())):
        with pytest.raises(ImgmazeError, match="limit of 4096 rows or columns"):
            parse(content)


def test_large_files_are_refused_from_their_stated_size(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(MAX_TABLE_BYTES + 1)
    with pytest.raises(ImgmazeError, match="limit of 128 MB"):
        read_matrix(path)

    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<i8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with pytest.raises(ImgmazeError, match="limit of 4096"):
        parse(header.getvalue())

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = MAX_TABLE_BYTES + 1
    with pytest.raises(ImgmazeError, match="unpacked, is larger than the limit"):
        parse(packed.getvalue())


def test_a_note_with_as_many_words_as_the_table_has_columns(tmp_path):
    path = tmp_path / "typed.txt"
    path.write_text("  A B C D\n1 0 0 4 5\n2 0 3 1 0\n3 0 2 0 0\n\ntyped by Jo, 3 May\n")
    assert read_matrix(path).tolist() == [[0, 0, 4, 5], [0, 3, 1, 0], [0, 2, 0, 0]]


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
def test_a_last_row_of_unknown_classes_is_refused_and_not_dropped_as_a_note(tmp_path, gap):
    path = tmp_path / "grades.csv"
    path.write_text(gap.join(["0,1,2,0", "1,0,0,3", "0,0,4,0", "minor,major,ruined,0"]))
    with pytest.raises(ImgmazeError, match="'minor' at row 3, column 0"):
        read_severity(path, classes=["green", "yellow", "orange", "red"])
