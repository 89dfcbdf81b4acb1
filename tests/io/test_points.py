import csv
import io
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.places import Point
from imgmaze.io.tables.point_fields import MAX_POINTS
from imgmaze.io.tables.points import parse_points, points_csv
from imgmaze.io.tables.writing import table_csv
from imgmaze.io.text import decode

CLEAN = "name,kind,x,y\nCafé du Nord,start,10.5,20\nHôpital 2,facility,1300,40.25\n"
POINTS = [
    Point("Café du Nord", "start", (10.5, 20), "pixel"),
    Point("Hôpital 2", "facility", (1300, 40.25), "pixel"),
]


def parse(content, **options):
    return parse_points(
        content.encode() if isinstance(content, str) else content, "p.csv", **options
    )


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def geojson(coordinates=(-118.5, 34.05), geometry="Point", crs=None, **properties):
    feature = {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": geometry, "coordinates": coordinates},
    }
    extra = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **extra})


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows": CLEAN.encode("cp1252"),
    "dos": CLEAN.encode("cp850"),
    "mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "mixed encodings": CLEAN.encode().replace("ô".encode(), b"\xf4"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("10.5", '"10,5"').replace("40.25", '"40,25"'),
    "thousands": CLEAN.replace("1300", '"1,300.0"'),
    "spaces": CLEAN.replace(",", "  "),
    "padded": CLEAN.replace(",", " , "),
    "header case": CLEAN.replace("name,kind,x,y", " NAME,Type,X (px),Y (px)"),
    "kind words": CLEAN.replace("start", "START").replace("facility", "Hospital"),
    "title and blanks": "Starts; and facilities, by name\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "comments": CLEAN + "# checked, twice\n",
    "joined files": CLEAN.replace("\nH", "\nname,kind,x,y\nH"),
    "other columns": ",y,type,kind,x,name\n0,20,a,start,10.5,Café du Nord\n"
    '1,40.25,"b\nc",facility,1300,Hôpital 2\n',
    "xlsx": workbook(
        [["Points"], [], ["Name", "Kind", "X", "Y", "Note"]]
        + [[p.name, p.kind, *p.position] for p in POINTS]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_saved_form_gives_the_clean_result(form):
    assert parse(FORMS[form]) == POINTS


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1250", "Nemocnice Třebíč"),
        ("cp1250", "Szpital Łódź"),
        ("cp1251", "Городская больница"),
        ("cp1252", "São João – 2º"),
        ("cp1253", "Γενικό Νοσοκομείο"),
        ("cp1254", "Kahramanmaraş Üniversitesi"),
        ("cp949", "서울 병원"),
        ("gbk", "中心医院"),
        ("cp932", "さいたま病院"),
    ],
)
def test_code_pages_are_told_apart(encoding, text):
    assert decode(text.encode(encoding), "t") == text


def test_a_doubtful_code_page_is_told_of():
    warnings = []
    decode("Crème".encode("cp1252"), "t", warn=warnings.append)
    assert "'Crème', not 'Crčme'" in warnings[0]
    decode("Crème".encode(), "t", warn=warnings.append)
    assert len(warnings) == 1


@pytest.mark.parametrize(
    "position",
    ["34.05;-118.5", "34,050;\u2212118,500", "34.05° N;118.5 W", "34°03'N;118°30'00\"W"],
)
def test_degrees(position):
    (point,) = parse(f"kind;Latitude;Longitude\nstart;{position}\n")
    assert (point.frame, point.position) == ("lonlat", pytest.approx((-118.5, 34.05)))


def test_geojson():
    expected = [Point("Clinic", "facility", (-118.5, 34.05), "lonlat")]
    assert parse(geojson(name="Clinic", kind="facility")) == expected
    from_qgis = geojson(
        [[-118.5, 34.05, 12]],
        "MultiPoint",
        "urn:ogc:def:crs:OGC:1.3:CRS84",
        Name="Clinic",
        TYPE="hospital",
    )
    assert parse(from_qgis.encode("utf-16")) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("A,start,1,2\n", "has no header"),
        ("name,kind,row,col\n", "lists no points"),
        ("name,row,col\nA,1,2\n", "no kind column"),
        ("name,kind,row,y\nA,start,1,2\n", "no pair of columns"),
        ("kind,lon,lat,latitude\nstart,1,2,3\n", "two columns for lat"),
        ("A,start,1,2\nname,kind,row,col\nB,start,1,2\n", "point above its header"),
        ("kind,row,col,x,y\nstart,1,2,3,4\n", "as row,col and x,y"),
        ("kind,row,col\n\nstart,1,\n", r"empty cell in the column 'col' \(line 3\)"),
        ("kind,row,col\nstart,1\n", "2 cells on line 2"),
        ("kind,x,y\nstart,1,5,2,5\n", "5 cells on line 2.*quotes"),
        ("kind,row,col\nstrat,1,2\n", "'strat' in the column 'kind'"),
        ("kind,row,col\nstart,1.5,2\n", "whole number"),
        ("kind,x,y\nstart,nan,2\n", "'nan' in the column 'x'"),
        ("kind,x,y\nstart,1e999,2\n", "give a number"),
        ("kind;x;y\nstart;1,234;2\n", "write 1234 or 1.2340"),
        ("kind;x;y\nstart;1.234;2,5\n", "write 1234 or 1.2340"),
        ("kind,lon,lat\nstart,34,-118\n", "not swapped"),
        ("kind,lon,lat\nstart,34 N,18 E\n", "'34 N' in the column 'lon'"),
        (workbook([["kind", "row", "col"], ["start", "x", 1]]), "cell B2"),
        ("kind,row,col\n" + "start,1,2\n" * (MAX_POINTS + 1), "limit of 10,000 points"),
        (geojson(name="A"), "Feature 1 of p.csv has no kind"),
        (geojson([[0, 0], [1, 1]], "LineString", kind="start"), "not a single point"),
        (geojson([34, -118], kind="start"), "not swapped"),
        (geojson([3, 4], crs="urn:ogc:def:crs:EPSG::3857", kind="start"), "export it in EPSG:4326"),
        (geojson(kind="start")[:-9], "not valid JSON at line 1"),
        ('{"a": 1}', "no GeoJSON features"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named(content, message):
    with pytest.raises(ImgmazeError, match=message):
        parse(content)


def test_names_stay_text_and_numbers_stay_numbers():
    names = ["=1+1", "+27 18", "-A", "@home", " =A1", "007", "3-4", "1E5"]
    written = table_csv(["=h"], [names, ["Clinic", "12", -118.5, "-0.50", None]])
    assert list(csv.reader(written.decode().splitlines())) == [
        ["'=h"],
        [f"'{name}" for name in names],
        ["Clinic", "12", "-118.5", "-0.50", ""],
    ]


names = st.text("'=-+@#\",;| 01eé病", max_size=6).map(lambda name: " ".join(name.split()))
kinds = st.sampled_from(["start", "facility"])
points = st.one_of(
    st.builds(Point, names, kinds, st.tuples(*[st.integers(0, 4095)] * 2)),
    st.builds(
        Point,
        names,
        kinds,
        st.tuples(*[st.floats(-90, 90)] * 2),
        st.sampled_from(["pixel", "lonlat"]),
    ),
)


@given(st.lists(points, min_size=1, max_size=4))
def test_what_is_written_reads_back(points):
    assert parse(points_csv(points)) == points


CLINIC = Point("Clinic", "facility", (2.3341, 48.8728), "lonlat")
LISTS = {
    "plain": ("name,lat,lon\nClinic,48.8728,2.3341\n", ""),
    "another kind of type": ("Facility Name,type,lat,lon\nClinic,Level 2,48.8728,2.3341\n", ""),
    "spanish": ("id;Nombre;Latitud;Longitud\n7;Clinic;48,8728;2,3341\n", ""),
    "hxl": ("name,lat,lon\n#loc +name,#geo+lat,#geo+lon\nClinic,48.8728,2.3341\n", ""),
    "hxl alone": ("שם,א,ב\n#loc+name,#geo+lat,#geo+lon\nClinic,48.8728,2.3341\n", ""),
    "one column": ('name,Coordinates\nClinic,"48.8728, 2.3341"\n', ""),
    "wkt": ("WKT,name\nPOINT (2.3341 48.8728),Clinic\n", ""),
    "gis export": ("X,Y,name\n2.3341,48.8728,Clinic\n", "read as longitude and latitude"),
    "metres too": ("X,Y,name,lat,lon\n259830.8,6253305.2,Clinic,48.8728,2.3341\n", ""),
    "commented": ("name,lat,lon\n#Old,48.1,2.1\nClinic,48.8728,2.3341\n", "'Old' (line 2)"),
    "number first": ("lat,lon,name\n#48.1,2.1,Old\n48.8728,2.3341,Clinic\n", "'Old' (line 2)"),
    "no position": ("name,lat,lon\nA,n/a,\nB,0,0\nClinic,48.8728,2.3341\n", "'A' (line 2), 'B'"),
    "shut": ("name,lat,lon,status\nClinic,48.8728,2.3341,Closed\n", "they were used: 'Clinic'"),
    "outline": (
        geojson([[[2.3341, 48.8728]] * 4], "Polygon", name="Clinic", amenity="hospital"),
        "",
    ),
}


@pytest.mark.parametrize("form", LISTS)
def test_lists_as_people_hold_them(form):
    (content, warning), said = LISTS[form], []
    assert parse(content, kind="facility", warn=said.append) == [CLINIC]
    assert [warning in message for message in said] == [True] * bool(warning)


def test_a_list_of_one_kind_cannot_hold_the_other():
    with pytest.raises(ImgmazeError, match=r"'start' in the column 'kind'.*--points"):
        parse(CLEAN, kind="facility")
    assert parse("name,type,row,col\nA,hospital,1,2", kind="start") == [Point("A", "start", (1, 2))]


def test_a_national_list_may_be_longer_than_a_points_file():
    assert len(parse("lat,lon\n" + "1,2\n" * (MAX_POINTS + 99), kind="facility")) == MAX_POINTS + 99


def test_a_number_sign_may_begin_a_name():
    assert parse("name,kind,row,col\n#2 Clinic,facility,1,2\n")[0].name == "#2 Clinic"
    assert len(parse("id,kind,row,col\n1,start,0,0\n#2,facility,1,2\n")) == 1


def test_hidden_and_struck_rows_are_left_out_and_named():
    book, said = openpyxl.Workbook(), []
    for row in [("name", "lat", "lon"), ("Hid", 1, 2), ("Cut", 3, 4), ("Clinic", 48.8728, 2.3341)]:
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.active["A3"].font = openpyxl.styles.Font(strike=True)
    book.save(buffer := io.BytesIO())
    assert parse(buffer.getvalue(), kind="facility", warn=said.append) == [CLINIC]
    assert "'Hid' (sheet row 2), 'Cut' (sheet row 3)" in said[0]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("gbk", "学校,医院"),
        ("euc_jp", "さいたま病院"),
        ("cp950", "臺大醫院"),
        ("cp874", "โรงพยาบาลศิริราช"),
        ("cp1256", "مستشفى الشفاء"),
    ],
)
def test_another_script_in_a_code_page_is_read_and_told_of(encoding, text):
    said = []
    assert decode(text.encode(encoding), "t", warn=said.append) == text
    assert f"read as {encoding}" in said[0]


@pytest.mark.parametrize("text", ["पुरी", "مستشفى", "บ้านดี", "医院", "Қарағанды", "Αθήνα", "Łódź"])
def test_utf8_in_any_script_is_taken_at_its_word(text):
    assert parse(f"name,kind,row,col\n{text},start,1,2", warn=pytest.fail)[0].name == text
