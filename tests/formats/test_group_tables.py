"""Tables of groups that a teacher made herself."""

import pytest

from hdg_exact import InputError, load_groups, load_partition, save_groups
from tests.formats.helpers import GAME, heard, quiet_load, result_of, workbook, write

GROUPS = {"1": ("Zoé", "Luz"), "2": ("Iñigo", "Max", "Noé")}
SECTIONS = "{},Team,Name\nMon,1,Zoé\nMon,1,Luz\nMon,2,Iñigo\nTue,1,Max\nTue,1,Noé\n"


def read(folder, text, **keywords):
    return heard(load_groups, GAME, write(folder / "g.csv", text), **keywords)


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "Group,Member 1,Member 2,Member 3\n1,Zoé,Luz,\n2,Iñigo,Max,Noé\n",
        "Group,Student [1],Student [2],Student [3]\n1,Zoé,Luz,-\n2,Iñigo,Max,Noé\n",
        "Group,Names\n1,Zoé,Luz\n2,Iñigo,Max,Noé\n",
        "Group,Name,Chair,Scribe,Other\n1,Owls,Zoé,Luz,n/a\n2,Bats,Iñigo,Max,Noé\n",
        'Team,Members\n1,"Zoé, Luz"\n2,Iñigo; Max and Noé\n',
        'Team,Leader,Members\n1,Zoé,"Zoé, Luz"\n2,Iñigo,"Iñigo, Max, Noé"\n',
        "Group,Pupil,Buddy\n1,Zoé,Max\n1,Luz,\n2,Iñigo,\n2,Max,Zoé\n2,Noé,\n",
    ],
)
def test_members_may_stand_side_by_side_or_in_one_cell(tmp_path, text, partial):
    assert read(tmp_path, text, partial=partial) == (GROUPS, "")


def test_a_leaver_among_the_members_is_named(tmp_path):
    text = "Group,Member 1,Member 2,Member 3\n1,Zoé,Luz,Ida\n2,Max,Noé,\n"
    groups, said = read(tmp_path, text, partial=True)
    assert groups == {"1": ("Zoé", "Luz"), "2": ("Max", "Noé")} and 'have left: "Ida"' in said


def test_a_member_of_two_groups_is_refused(tmp_path):
    with pytest.raises(InputError, match='row 3: "Zoé" is also in row 2'):
        read(tmp_path, "Group,Member 1,Member 2\n1,Zoé,\n2,Max,Zoé\n", partial=True)


@pytest.mark.parametrize("heading", ["Section", "Wochentag"])
def test_one_label_in_two_sections_draws_a_warning_and_can_be_parted(tmp_path, heading):
    text = SECTIONS.format(heading)
    assert f'--group-column "{heading}" --group-column "Team"' in read(tmp_path, text)[1]
    assert read(tmp_path, text, group_column=[heading, "team"]) == (
        {"Mon / 1": ("Zoé", "Luz"), "Mon / 2": ("Iñigo",), "Tue / 1": ("Max", "Noé")},
        "",
    )
    groups, said = read(tmp_path, text, group_column="team")
    assert groups["1"] == ("Zoé", "Luz", "Max", "Noé") and not said


def test_a_list_that_is_sorted_by_class_has_no_sections(tmp_path):
    text = SECTIONS.format("Language").replace("Mon", "French").replace("Tue", "Spanish")
    assert not read(tmp_path, text)[1]


def test_a_second_column_of_groups_is_named(tmp_path, caplog):
    caplog.set_level("INFO")
    groups, said = read(tmp_path, SECTIONS.format("Group"))
    assert list(groups) == ["Mon", "Tue"] and '"Team" has others' in said
    assert caplog.messages[0].endswith('5 people in 2 groups (group, name); not read: "Team"')


def test_the_columns_that_solve_copied_from_the_roster_are_not_doubted(tmp_path, caplog):
    game = quiet_load(write(tmp_path / "a.csv", "name,class,Team\na,x,1\nb,y,2\n"))
    save_groups(result_of(game, (("a", "b"),)), path := tmp_path / "g.csv", always_record=True)
    caplog.set_level("INFO")
    assert heard(load_partition, game, path) == ((("a", "b"),), "") and not caplog.messages


@pytest.mark.parametrize(
    "label", ["No group", "(none)", "Not in a group", "unassigned", "-", "TBD"]
)
def test_a_placeholder_is_no_group(tmp_path, label):
    text = f"group,name\n🦊,Zoé\n🦊,Luz\n🦊,Iñigo\n{label},Max\n{label},Noé\n"
    with pytest.raises(InputError, match='row 5: "Max" has no group'):
        read(tmp_path, text)
    groups, said = read(tmp_path, text, partial=True)
    assert groups == {"🦊": ("Zoé", "Luz", "Iñigo")} and f'new: "Max" ("{label}"), "Noé"' in said


@pytest.mark.parametrize("row", ["#N/A,Max", "1,#REF!"])
def test_an_error_of_a_spreadsheet_is_refused(tmp_path, row):
    with pytest.raises(InputError, match="row 3: the cell holds the error"):
        read(tmp_path, f"group,name\n1,Zoé\n{row}\n", partial=True)


def test_a_sheet_can_be_chosen(tmp_path):
    def add_week(book, _):
        sheet = book.create_sheet("Week 2")
        for row in [["group", "names"], *([label, ", ".join(g)] for label, g in GROUPS.items())]:
            sheet.append(row)

    path = workbook(tmp_path / "g.xlsx", [["group", "name"], [1, "Zoé"]], add_week)
    with pytest.raises(InputError, match="choose one with --group-sheet"):
        load_groups(GAME, path)
    assert load_groups(GAME, path, sheet="week 2") == GROUPS


@pytest.mark.parametrize("text", ['[["Zoé"]]', "group,name\n1,Zoé\n"])
def test_a_sheet_of_a_file_that_has_none_is_not_passed_over_in_silence(tmp_path, text):
    path = write(tmp_path / "g.txt", text)
    assert "has no effect" in heard(load_groups, GAME, path, partial=True, sheet="Week 2")[1]
