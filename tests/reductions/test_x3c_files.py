import pytest

from hdg_exact import InputError
from hdg_exact.errors import InputWarning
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
        "<1, 2, 3>\n<4, 5, 6>\n",
        "< 1 2 3 4 5 6 >\n1 2 3;\n4 5 6;\n",
        "c two sets\np ec 6\ns 1 2 3\nc\ns 4 5 6\n",
        "p ec 6 2\ns 1 2 3\ns 4 5 6\n",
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


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("6 3 2\n1 4 5\n1 2 3\n2 4 6", "looks like a heading: it could count 6 elements and the 3"),
        ("2,6,3\n0,1,2\n3,4,5", "looks like a heading: it could count 6 elements and the 2"),
        ("9 2 3\n1 2 3\n4 5 6", "looks like a heading: it could count 9 elements"),
        ("0,1,2\n1,2,3\n4,5,6", "looks like a heading: it numbers the columns"),
        ("Item1;Item2;Item3\na;b;c", "looks like a heading: no other set"),
        ("6 2\n1 2 3\n4 5 6", "not 2"),
        ("6 2 2\n1 2 3\n4 5 6", "listed twice"),
        ("p x3c 6 2\n1 2 3\n4 5 6", "not 4"),
        ("1 2 3 4\n1 2 3", "not 4"),
    ],
)
def test_a_heading_is_refused(read, text, why):
    with pytest.raises(InputError, match=f"line 1: .*{why}.*start a heading with #"):
        read(text)


@pytest.mark.parametrize(
    "text", ["2 3 6\n1 4 5\n1 2 3\n2 4 6", "6 2 1\n1 2 3\n4 5 6", "x y z\na b c\nc d e\nd e f"]
)
def test_a_set_that_may_be_a_heading_is_pointed_out(read, text):
    with pytest.warns(InputWarning, match="line 1 is read as a set, but may be a heading"):
        assert len(read(text).sets) == len(text.splitlines())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "sets"),
    [
        ("elements: 1 2 3 4 5 6\n6 3 2\n1 4 5\n1 2 3\n2 4 6", 4),
        ("0 1 2\n3 4 5", 2),
        ("a1 a2 a3\nb1 b2 b3\nc1 c2 c3", 3),
        ("| 1 | 2 | 3 |\n| 4 | 5 | 6 |", 2),
    ],
)
def test_a_plain_first_set_raises_no_doubt(read, text, sets):
    assert len(read(text).sets) == sets


@pytest.mark.filterwarnings("error")
def test_dlx_files(read):
    body, expected = "a b c d #e 6\n\na b c\n6 d #e\n", [["a", "b", "c"], [6, "d", "#e"]]
    instance = X3C(["a", "b", "c", "d", "#e", 6], expected)
    assert read(body, "a.dlx") == instance
    assert read(f"| three word comment\n{body}| a | b | c\n") == instance
    assert read("a b c |\nc b a", "a.dlx") == X3C(list("abc"), [list("abc")])
    with pytest.warns(InputWarning, match="line 1 is taken for the list of elements"):
        assert read("1 2 3 4 5 6\n1 2 3") == X3C(range(1, 7), [[1, 2, 3]])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dlx", "a b c | x\na b c", "line 1: .*secondary items"),
        ("a.txt", "a b c | x y z\na b c", "line 1: .*secondary items"),
        ("a.dlx", "| two each\n2|a b c\na b c", "line 2: .*multiplicities"),
        ("a.dlx", "a b c\na b", "line 2: a set must have three elements, not 2$"),
        ("a.dlx", "a b c\na b d", 'line 2: "d" is not among the elements'),
        ("a.dlx", "| nothing", "holds no sets"),
    ],
)
def test_dlx_files_that_are_no_x3c_instances(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p ec 6 2\ns 1 2 3\n", "line 1: it counts 2 sets, but the file has 1"),
        ("p ec 3\ns 1 2 4\n", "line 2: .*4"),
        ("p ec 3\n1 2 3\n", "line 2: expected a set"),
        ("s 1 2 3\np ec 3\n", "line 1: only comments"),
        ("p ec 999999999\n", "more than the limit"),
        ("< a b c > [ d ]\na b c;\n", "secondary items"),
    ],
)
def test_a_benchmark_that_is_damaged_or_asks_for_more_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
