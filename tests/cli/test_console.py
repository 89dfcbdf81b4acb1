from imgmaze.cli import console


def test_columns_line_up_under_wide_letters_and_marks_of_no_width(capsys):
    console.table(["name", "n"], [["医院", 1], ["บ้านดี", 22], ["Mill", 3]])
    assert capsys.readouterr().out.splitlines()[2:] == ["医院   1", "บ้านดี  22", "Mill   3"]
