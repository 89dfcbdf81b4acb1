import pytest

from imgmaze.core.errors import ImgmazeError
from imgmaze.io.tables.coordinates import parse_position


@pytest.mark.parametrize(
    "text",
    [
        "-33.875,18.5",
        " (-33.875, +18.5) ",
        "\u221233.875 18.5",
        "-33,875; 18,5",
        "-33,875, 18,5",
        "-33,875 18,5",
        "-33,875,18,5",
        "33.875° S, 18.5° E",
        "33.875s 18.5e",
        "S33.875 E18.5",
        "18.5E,33.875S",
        "33°52'30\"S 18°30'00\"E",
        "33°52'30\"S18°30'E",
        "33° 52\u2032 30\u2033 S, 18° 30\u2032 0\u2033 E",
        "33º52\u201930\u2019\u2019S,18º30\u2019E",
        "S 33° 52.500' E 018° 30.000'",
        "S 33 52.5 E 18 30",
        "33 52 30 S 18 30 0 E",
        "-33:52:30,18:30:00",
        "33d52m30sS 18d30m0sE",
        "33°52'30\" LS, 18°30' BT",
        "南緯33度52分30秒 東経18度30分",
        "geo:-33.875,18.5;u=30",
        "Lat: -33.875, Long: 18.5",
    ],
)
def test_a_position_in_any_spelling(text):
    assert parse_position(text) == pytest.approx((-33.875, 18.5))


@pytest.mark.parametrize(
    "text",
    ["", "48.8", "48,8,2", "48.8,2.3,35", "48N,2S", "48°61'N,2°E", "-48N,2E", "48N,2O", "nan,2"],
)
def test_what_is_not_one_position_is_refused(text):
    with pytest.raises(ImgmazeError, match="write LAT,LON"):
        parse_position(text)


def test_a_longitude_in_first_place_is_named():
    with pytest.raises(ImgmazeError, match="latitude first"):
        parse_position("-118.5,34")
