import pytest

from hdg_exact import InputError
from hdg_exact.formats.loading import InputWarning
from hdg_exact.reductions import X3C, load_x3c, save_x3c

SIX = X3C(range(1, 7), [[1, 2, 3], [4, 5, 6]])


@pytest.fixture
def read(tmp_path):
    def read(content, name="sets.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return load_x3c(tmp_path / name)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n4 5 6",
        "# two sets\r\n\r\n3,2,1\r\n4,5,6, # the rest\r\n,,\r\n",
        "{1, 2, 3}\n{4, 5, 6}\n",
        'sep=;\n"1";"2";"3"\n4.0;05;6\n',
        "Elements: 1 2 3 4 5 6\n1\t2\t3\r4\u00a05 \u200b6",
        '{"elements": [1, 2, 3, 4, 5, 6], "sets": [[1, 2, 3], ["4", 5.0, 6]]}',
        '{"sets": [[1, 2, 3], [4, 5, 6]], "title": "Two sets"}',
    ],
)
def test_ways_to_write_one_instance(read, text, encoding):
    assert read(text, encoding=encoding) == SIX


def test_names_survive_saving(read, tmp_path):
    instance = read('"New York" Zoe\u0308 "a#1"\n"a#1" Zoë "New York"')
    assert instance.elements == ("New York", "Zoë", "a#1")
    save_x3c(instance, tmp_path / "copy.json")
    assert load_x3c(tmp_path / "copy.json") == instance


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "1 2 3\n\n4 5", "a.txt: line 3: a set must have three elements, not 2"),
        ("a.txt", "first,second,third\n1,2,3", 'line 1: "first" is a name among numbers'),
        ("a.txt", "elements: 1 2 3\n1 2 4", "line 2: 4 is not among the elements"),
        ("a.txt", "elements: 1 2 3\nelements: 4", "line 2: the elements are already listed"),
        ("a.csv", "1,2,3\n#DIV/0!,5,6", "line 2: #DIV/0! is a spreadsheet error"),
        ("a.txt", "# nothing\n", "holds no sets"),
        ("a.json", "1 2 3", "not valid JSON"),
        ("a.json", "[[1, 2, 3]]", 'an object with "elements" and "sets"'),
        ("a.json", '{"elements": [1, 2, 3], "set": []}', 'did you mean "sets"'),
        ("a.json", '{"elements": [1, 2, 3]}', '"sets" is missing'),
        ("a.json", '{"sets": [[1, 2, 2.5]]}', "set 1: an element is a whole number or a name"),
        ("a.json", '{"format": "hdg-x3c/2", "new": 1}', "upgrade hdg-exact"),
        ("a.json", '{"format": "hdg/1", "agents": []}', "this is a game"),
    ],
)
def test_bad_files(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_a_number_of_elements_that_rules_out_a_cover_is_pointed_out(read):
    with pytest.warns(InputWarning, match="not a multiple of three"):
        read("1 2 3\n3 4 5")


def test_names_that_differ_only_in_case_are_pointed_out(read):
    with pytest.warns(InputWarning, match='"Ann" and "ann" are read as different'):
        read("Ann b c\nann d e")
