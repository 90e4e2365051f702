import json

import pytest
from format_samples import PATH_2022, STOCK, edited, journey, refusal, saved, track, train

from hydrail.scenarios.readers.formats import read_journey, read_route, read_train

BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BOMB, "the aliases unfold to more than the limit"),
        ("a: &a [*a]", "line 1, column 4: nested deeper than the limit of 32"),
        ("a: *b", "line 1, column 4: not valid YAML 1.2 (found undefined alias"),
        ("[" * 5000, "line 1, column 33: nested deeper than the limit of 32"),
        ("- " * 5000, "nested deeper"),
        ("a: 1\nb: 2\nA: 3", "line 3, column 1: the key 'A' is also on line 1"),
        ("a: .nan", "line 1, column 4: .nan is not a finite number"),
        ("a: [1, -.inf]", "-.inf is not a finite number"),
        ("a: !include other.yaml", "the tag '!include' is not allowed"),
        ("a: !!set {b}", "is not allowed"),
        ("a: &a {b: 1}\nc: {<<: *a}", "merge key"),
        ("? [a]\n: 1", "where a key belongs"),
        ("a: 1\n---\nb: 2", "line 3, column 1: a second document"),
        ("a:\n\tb: 1", "line 2, column 1: not valid YAML"),
        ("a: 1\nb: \x07", "line 2, column 4: not valid YAML"),
        ('a: "\\UFFFFFFFF"', "not valid YAML"),
        ("%YAML 1.9\n---\na: 1", "not valid YAML"),
        ("# nothing\n", "only comments"),
        (" \n", "is empty"),
        ("#" * 1_000_001, "limit of 1 MB for YAML"),
        ("".join(f"k{i}: 1\n" for i in range(1001)), "limit of 1,000 keys"),
        ("just words", "neither a railtoolkit file"),
    ],
    ids=lambda value: value[:20],
)
def test_unsafe_or_broken_yaml_is_refused(tmp_path, text, expected):
    assert expected in refusal(read_route, saved(tmp_path, text))


def test_a_python_tag_runs_nothing(tmp_path):
    made = tmp_path / "made"
    path = saved(tmp_path, f"a: !!python/object/apply:os.mkdir ['{made}']")
    assert "is not allowed" in refusal(read_route, path)
    assert not made.exists()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"a": 1,\n "b": [1 2]}', "line 2, column 10: not valid JSON"),
        ('{"a": 1,\n  "a": 2}', "line 2, column 3: the key 'a' is also on line 1"),
        ('{"a":\n [1, NaN]}', "line 2, column 6: NaN is not a finite number"),
        ('{"a": -Infinity}', "-Infinity is not a finite number"),
        ("[" * 100_000, "line 1, column 33: nested deeper"),
        ("[" + "0," * 500_001 + "0]", "limit of 500,000 values"),
        ("<!DOCTYPE html>", "this is XML or a web page"),
        ("[1]", "neither a railtoolkit file"),
    ],
    ids=lambda value: value[:20],
)
def test_unsafe_or_broken_json_is_refused(tmp_path, text, expected):
    assert expected in refusal(read_route, saved(tmp_path, text, "line.json"))


@pytest.mark.parametrize("number", ["1e999", "9" * 5000], ids=["exponent", "digits"])
def test_a_number_that_overflows_is_refused(tmp_path, number):
    path = saved(tmp_path, edited(json.dumps(track()), "3000", number), "line.json")
    assert "must be at most 1e+12" in refusal(read_route, path)


def test_yaml_is_read_as_version_1_2_with_its_aliases(tmp_path):
    text = edited(PATH_2022, "[1000, 80, 5]", "[1e3, &limit 80, +5.]")
    text = edited(edited(text, "[2000, 80", "[2000, *limit"), "id: up", "id: no")
    text = "%YAML 1.2\n---\n" + edited(text, '"2022.05"', "2022.05") + "---\n"
    plain = read_route(saved(tmp_path, PATH_2022)).values
    assert read_route(saved(tmp_path, text), "no").values == plain


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_line_ends_and_letter_case_make_no_difference(tmp_path, encoding):
    text = json.dumps(track() | {"note": "Zürich"}, indent=2, ensure_ascii=False)
    text = text.replace('"speed limits"', '"Speed Limits "').replace("km/h", "KM / H")
    path = tmp_path / "LINE.JSON"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_route(path).values == read_route(saved(tmp_path, track())).values


@pytest.mark.parametrize(
    ("read", "content", "name", "expected"),
    [
        (
            read_route,
            train(),
            None,
            "a TTOBench train, not a route; give it as the file of [train]",
        ),
        (read_route, journey(), None, "a TTOBench journey, not a route"),
        (read_route, STOCK, None, "railtoolkit rolling stock, not a route"),
        (read_train, track(), None, "a TTOBench track, not a train"),
        (read_train, "<gpx/>", "a.gpx", "a GPX line, not a train"),
        (read_journey, PATH_2022, None, "a railtoolkit running path, not a timetable"),
    ],
    ids=range(6),
)
def test_a_file_of_the_wrong_kind_says_what_it_is(tmp_path, read, content, name, expected):
    assert expected in refusal(read, saved(tmp_path, content, name))
