"""A legend's words decide its grades, in ten languages and through OCR's slips."""

import tomllib

import pytest

from imgmaze import Profile
from imgmaze.core.grid import Rect
from imgmaze.core.legend import LegendEntry
from imgmaze.vision.colour.lab import from_hex
from imgmaze.vision.doubts import _assumed
from imgmaze.vision.legend.meaning import WORD_LISTS, Level, is_about_damage, meaning
from imgmaze.vision.legend.numbers import places, scale_value

GRADES = {
    Level.NONE: "Un-damaged|Unflooded|Passable|Accessible|No damage, safe|Livable|Damage unlikely|"
    "No visible damage|Not affected|Undamaged|Sin daños|Aucun dégât|Non danneggiato|"
    "Sem danos|Keine Schäden|Hasarsız|Tidak rusak|被害なし|基本完好",  # noqa: RUF001
    Level.AFFECTED: "Affected (1-9%)|Possibly damaged|PossiblyDamaged Structures|Posible daño|"
    "AFF|Uncollapsed|Possible Darmaged Sructures|No major damage|Very low",
    Level.MINOR: "Minor|Negligible to slight damage|Daño leve|Dégâts légers|Danno lieve|"
    "Danos ligeiros|Leicht beschädigt|AZ HASARLI|Rusak ringan|一部損壊|轻微破坏|DS2:MIN|MIN|"
    "Damage not structural|DS1:LIE|轻微损毁|Barely damaged|部損壊|-部破損|Az hasarl1|S1ight damage",
    Level.MIDDLING: "Damaged|Moderately damaged|Less than heavily damaged|Daño moderado|"
    "Mod.|Orta hasarlı|Rusak sedang|半壊|中等破坏",  # noqa: RUF001
    Level.MAJOR: "Not safe|Non-habitable|Not passable|No habitable|Inutilisable|"
    "Route fermée|Carretera cerrada|Missing roof|Not in service|Do not occupy|"
    "MAJ (12)|Sev.|DS3:GRA|Unlivable|Critically damaged|Inaccessible road|Road cut|"
    "Nicht bewohnbar|不安全|Agiir hasarli|Hardest hit|Roofless|"
    "Major|Higly Damaged|Moderate to severe|Blocked road|Carretera bloqueada|"
    "Gravement endommagé|Inagibile|Schwer beschädigt|Agir hasarli|"
    "ACIR HASARLI|Rusak berat|大規模半壊|严重破坏",
    Level.DESTROYED: "Damaged beyond repair|Not standing|Not repairable|Oestroyed|estroyed|"
    "Totalverlust|Sepultado por la lava|Yıkılacak bina|"  # noqa: RUF001
    "DES|DEST|DS4:ZER|D5 CRO|Destr.|Write-off|Incinerated|"
    "Destroyed / heavily damaged|Destroyd|Destroyedebr|Road, destroyed|Destruido|Détruit|"
    "Y1k1k|C011apsed|Crollato|Destruído|Zerstort|Yikik|Hancur|全壊|全壞|全壤|倒塌|"
    "Completely damaged",
    "other": "Critical facilities|Light rail|Red Cross office|High density residential|"
    "Medical centre|High voltage line|Minor arterial|Low vegetation|中学|Low-lying area|"
    "Major road|Minor roads|High school|Hospital|Area of interest|Buildings|Akarsu|避難所",
    "unanalysed": "Cloud obstruction|Not evaluated|"
    "Area not analyzed due to cloud coverage|No analizado / nubes",
    None: "des|SCH|Des Moines|"
    "(unreadable)|Copyright Datal|Damage assessment|Nivel de daño|Legend|USG|"
    "DS0 Figures may change|DS1 See the report for more|"
    "This map shows structures that were destroyed as seen in pictures taken from the air",
}


@pytest.mark.parametrize("grade", GRADES)
def test_words_give_the_grade(grade):
    phrases = GRADES[grade].split("|")
    assert {words: meaning(words) for words in phrases} == dict.fromkeys(phrases, grade)


@pytest.mark.parametrize(
    "scale",
    [
        ("0", "1 - 5", "6 - 20", "> 20"),
        ("< 10%", "10-50%", "50%+"),
        ("0,1 – 0,5", "0,5 – 2", "900 – 1,200", "over 1,200"),
        ("DSO", "DS1", "DS 2", "DS3"),
        ("Cat I", "Cat II", "Cat IV"),
        ("Grade I", "Grade II", "Grade IV", "Grade V"),
        ("[0,0.1]", "(0.1,0.25]", "(0.75,1]", "(1,50]", "(50,100]"),
        ("0.00,0.25", "0.25, 0.50", "0.50,1.00", "1.00, 9.00"),
        ("I", "Il", "IV", "V", "IX"),
        ("$0 - $500", "$500 - $5K", "$50k - $1.5M", "2 - 5 million", "> $1bn"),
        ("500 - 999", "1 000 - 5 000", "1万 - 5万"),
        ("0,125 - 0,5", "0,5 - 2", "2 - 5 m", "10 - 20 m"),
    ],
)
def test_a_scale_is_put_in_order(scale):
    values = [scale_value(words) for words in scale]
    assert values == sorted(set(values))


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        (("0 - 500", "500 - 1.000", "1.000 - 5.000", "5.000 - 9.000"), [0, 1, 2, 3]),
        (("60 - 80", "40 - 60", "2040", "0 - 20"), [3, 2, 1, 0]),
        (("10 - 20 cm", "20 - 50 cm", "50 cm - 1 m", "1 - 2 m"), [0, 1, 2, 3]),
        # Sorted as text by a plotting library, which then gave out its ramp in that order.
        (("0 - 5", "10 - 25", "5 - 10", "> 25"), [0, 2, 1, 3]),
        (("1", "11", "111", "IV"), [0, 1, 2, 3]),
        (("10", "10", "25", "50 - 100"), [0, 1, 2, 3]),
        (("DS0", "DS3", "DS1", "DS2"), [0, 3, 1, 2]),
        # A tick before a label is read as a minus, though a scale may have real ones.
        (("-0.0", "-0.2", "-0.4", "-0.6"), [0, 1, 2, 3]),
        (("10", "-20", "30", "-40"), [0, 1, 2, 3]),
        (("-30", "-20", "-10", "0"), [0, 1, 2, 3]),
    ],
)
def test_ranges_that_do_not_follow_on_are_taken_as_listed(labels, order):
    ramp = from_hex(["#ffffb2", "#fecc5c", "#fd8d3c", "#e31a1c"])
    assert places(labels, ramp) == [at / 3 for at in order]


def test_every_language_grades_with_the_lists_that_english_explains():
    lists = {f.stem: tomllib.loads(f.read_text(encoding="utf-8")) for f in WORD_LISTS.iterdir()}
    assert len(lists) >= 10
    for language, own in lists.items():
        assert {"destroyed", "major", "minor", "none"} <= set(own) <= set(lists["english"])
        assert [w for w in own["destroyed"] if meaning(w) != Level.DESTROYED] == [], language


@pytest.mark.parametrize(
    "words",
    [
        *("Gravel road", "Housing units", "Fire detection", "Distretto", "Jawa Barat"),
        *("Déviation", "Marina", "Staging area", "Deposition", "Fractional cover"),
    ],
)
def test_an_ordinary_word_is_no_slip_for_a_grade(words):
    assert not isinstance(meaning(words), Level) and not is_about_damage(words)


@pytest.mark.parametrize(
    ("words", "is_doubted"),
    [
        ("Possce Panaged Sructures", True),
        ("Desboyed St cluees", True),
        ("Destroyed cluees", False),
        ("Higly Damaged", False),
        ("Desroyed Sructures", False),
        ("25 - 50× 50 - 100", True),
        ("2,161 DS3 ×1,257 DS1", True),
        ("Destroyed • 526", False),
    ],
)
def test_a_respelled_grade_beside_a_word_past_repair_is_a_guess(words, is_doubted):
    entry = LegendEntry(
        words, ("#ff0000",), Rect(0, 0, 9, 9), "red", "words", blocks=True, symbols=5
    )
    codes = [reason.code for reason in _assumed([entry], Profile())]
    assert codes == ["meaning-assumed"] * is_doubted


def test_a_slip_is_still_forgiven_beside_such_words():
    assert [meaning(words) for words in ("Destmction", "Dano gravc")] == [
        Level.DESTROYED,
        Level.MAJOR,
    ]


@pytest.mark.parametrize(
    ("words", "meant"),
    [("Very high As seen from the street", Level.DESTROYED), ("High capacity ring road", "other")],
)
def test_a_thing_named_in_a_note_does_not_take_the_grade_away(words, meant):
    assert meaning(words) == meant


@pytest.mark.parametrize(
    ("grade", "phrases"),
    [
        (Level.MINOR, "Least severe|Less severe|Menos severo|Poco danneggiato|Minor destruction"),
        (Level.MAJOR, "More affected|Très touché|Muy afectado|Muito afetado|Çok etkilenen"),
        (Level.MAJOR, "Parcialmente destruídas|Colapso parcial|No reparable|roads_closed"),
        (Level.DESTROYED, "Minor / destroyed|Destroyed (low confidence)|Low rise collapsed"),
        (Level.MIDDLING, "50% or more damaged|More than 50% damaged"),
    ],
)
def test_a_degree_beside_a_word_of_harm_sets_its_grade(grade, phrases):
    phrases = phrases.split("|")
    assert {words: meaning(words) for words in phrases} == dict.fromkeys(phrases, grade)


@pytest.mark.parametrize(
    "words", ["100m x 100m grid cell 1-5", "Zone 2: 1% - 5%", "1 - 5 (of 200 km)"]
)
def test_an_entrys_range_counts_and_not_the_numbers_of_a_caption_beside_it(words):
    assert scale_value(words) == 3


@pytest.mark.parametrize(
    ("whole", "negated"),
    [
        ("Survived", "Did not survive"),
        ("Intact", "Not intact"),
        ("Repaired", "Not repaired"),
        ("Intacto", "No intacto"),
        ("Intakt", "Nicht intakt"),
        ("Integro", "Non integro"),
        ("Utuh", "Tidak utuh"),
        ("Sağlam", "Sağlam değil"),
    ],
)
def test_what_is_not_whole_blocks(whole, negated):
    assert (meaning(whole), meaning(negated)) == (Level.NONE, Level.MAJOR)
