"""Files as people save them, and files that are too large or absent."""

import tracemalloc

import pytest

import gpusched as gs
from gpusched.files import limits, lines
from tests.files.layouts import LAYOUTS, TIMES

NAMED = "Łącznik: 1 2 3\nŚruba: 4 5 6\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(load, encoding, line_end):
    for _, text, options in LAYOUTS.values():
        assert load(text.replace("\n", line_end).encode(encoding), **options).times.tolist() == TIMES


def test_hard_spaces_and_a_dos_end_mark_change_nothing(load):
    assert load("2\xa01\r\n5\r\n6\r\n\x1a").times.tolist() == [[5], [6]]


def test_lines_are_counted_as_an_editor_does(load):
    with pytest.raises(gs.InputError, match=r"shop\.txt: Line 5 "):
        load("# title\r\n\r\n2 1\r\n5\r\nx\r\n".encode("utf-16"))


def test_a_code_page_is_named_or_else_assumed_aloud(load, caplog):
    assert load(NAMED.encode("cp1250"), rows="jobs", encoding="cp1250").jobs == ("Łącznik", "Śruba")
    assert not caplog.records
    assert load("Säge: 1 2\n".encode("cp1252"), rows="machines").machines == ("Säge",)
    assert "read as cp1252; --encoding" in caplog.text


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (NAMED.encode("cp1250"), "utf-8", "Byte 1 is not utf-8 text"),
        (b"1 1\n5\n", "klingon", "Unknown encoding 'klingon'"),
        (b"1 1\n5\n", "hex", "Unknown encoding 'hex'"),
        ("1 1\n5\n".encode("utf-16-le"), "ascii", "not text, or not in ascii"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "not text"),
    ],
)
def test_undecodable_files_are_refused(load, data, encoding, cause):
    with pytest.raises(gs.InputError, match=cause):
        load(data, encoding=encoding)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("absent.txt", "no such file"),
        (".", "a folder"),
        ("a\0b", "cannot be read"),
        ("", "name or a path"),
        (5, "name or a path"),
    ],
)
def test_what_is_no_file_is_refused(source, cause):
    with pytest.raises(gs.InputError, match=cause):
        gs.load(source)


@pytest.mark.parametrize(
    "header", ["1000000000 1000000000", "10001 1", "1 10001", "5000 5000", "99999 9 1 0 0"]
)
def test_an_outsized_claim_is_refused_at_its_header(load, header):
    with pytest.raises(gs.InputError, match=r"Line 1 gives a shop .* at most 10,000 jobs"):
        load(f"{header}\n1 2 3\n")


def test_an_outsized_file_is_refused_unread(tmp_path):
    path = tmp_path / "huge.txt"
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    tracemalloc.start()
    try:
        with pytest.raises(gs.InputError, match="larger than the limit of 64 MiB"):
            gs.load(path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_too_many_lines_or_numbers_are_refused(load, monkeypatch):
    with pytest.raises(gs.InputError, match="500,000 lines"):
        load("1\n" * (limits.MAX_LINES + 1))
    monkeypatch.setattr(lines, "MAX_WORDS", 10)
    with pytest.raises(gs.InputError, match="limit of 10 numbers"):
        load("1 2 3 4 5 6\n" * 2)


@pytest.mark.slow
def test_the_limits_admit_5000_jobs_on_500_machines(load):
    assert load("5000 500\n" + ("7 " * 500 + "\n") * 5000).times.shape == (5000, 500)
