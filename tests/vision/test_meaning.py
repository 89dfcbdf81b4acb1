"""A legend's words decide its grades, in ten languages and through OCR's slips."""

import tomllib

import pytest

from imgmaze.vision.legend.meaning import WORD_LISTS, Level, meaning, scale_value

GRADES = {
    Level.NONE: "Un-damaged|Unflooded|Passable|Accessible|No damage, safe|"
    "No visible damage|Not affected|Undamaged|Sin daños|Aucun dégât|Non danneggiato|"
    "Sem danos|Keine Schäden|Hasarsız|Tidak rusak|被害なし|基本完好",  # noqa: RUF001
    Level.AFFECTED: "Affected (1-9%)|Possibly damaged|PossiblyDamaged Structures|Posible daño|"
    "Uncollapsed|Possible Darmaged Sructures|No major damage|Very low",
    Level.MINOR: "Minor|Negligible to slight damage|Daño leve|Dégâts légers|Danno lieve|"
    "Danos ligeiros|Leicht beschädigt|AZ HASARLI|Rusak ringan|一部損壊|轻微破坏|DS2:MIN",
    Level.MIDDLING: "Damaged|Moderately damaged|Less than heavily damaged|Daño moderado|"
    "Orta hasarlı|Rusak sedang|半壊|中等破坏",  # noqa: RUF001
    Level.MAJOR: "Not safe|Non-habitable|Not passable|No habitable|Inutilisable|"
    "Nicht bewohnbar|不安全|"
    "Major|Higly Damaged|Moderate to severe|Blocked road|Carretera bloqueada|"
    "Gravement endommagé|Inagibile|Schwer beschädigt|Agir hasarli|Rusak berat|大規模半壊|严重破坏",
    Level.DESTROYED: "Damaged beyond repair|Oestroyed|estroyed|"
    "Destroyed / heavily damaged|Destroyd|Road, destroyed|Destruido|Détruit|"
    "Crollato|Destruído|Zerstort|Yikik|Hancur|全壊|全壞|倒塌|Completely damaged",
    "other": "Critical facilities|Light rail|Red Cross office|High density residential|"
    "Major road|Minor roads|High school|Hospital|Area of interest|Buildings|Akarsu|避難所",
    "unanalysed": "Cloud obstruction|Not evaluated|"
    "Area not analyzed due to cloud coverage|No analizado / nubes",
    None: "(unreadable)|Copyright Datal|Damage assessment|Nivel de daño|Legend|USG|"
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
        ("Grade I", "Grade II", "Grade IV", "Grade V"),
    ],
)
def test_a_scale_is_put_in_order(scale):
    values = [scale_value(words) for words in scale]
    assert values == sorted(set(values))


def test_every_language_grades_with_the_lists_that_english_explains():
    lists = {f.stem: tomllib.loads(f.read_text(encoding="utf-8")) for f in WORD_LISTS.iterdir()}
    assert len(lists) >= 10
    for language, own in lists.items():
        assert {"destroyed", "major", "minor", "none"} <= set(own) <= set(lists["english"])
        assert [w for w in own["destroyed"] if meaning(w) != Level.DESTROYED] == [], language
