import gzip
import json
import os
from pathlib import Path

import pytest

from tridep.errors import InputError, UsageError
from tridep.formats import files, passages, read, stream, text, write
from tridep.formats.detection import detect
from tridep.sentence import Passage, Sentence

CASES = Path(__file__).with_name("cases")
CLEAN = (CASES / "clean.conllu").read_text("utf-8")


@pytest.fixture
def save(tmp_path):
    def save(content, name="file"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(params=[1, 5, files.BLOCK_BYTES])
def any_blocks(request, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", request.param)


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_mark_gives_the_encoding(codec, save, any_blocks):
    path = save(f"\ufeff{CLEAN}".encode(codec))
    assert read(path) == read(path, encoding="latin-1") == read(CASES / "clean.conllu")


@pytest.mark.parametrize(
    ("codec", "line"),
    [
        ("latin-1", "Não há ações."),
        ("cp1252", "It’s “fine”."),
        ("cp1251", "Сегодня утром в городе шёл сильный дождь, и мы остались дома."),
        ("gb18030", "今天早上城里下了很大的雨，我们都留在家里。"),
        ("cp932", "今朝は雨が強く降っていたので、私たちは家にいました。"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_another_encoding_is_named_with_its_line(codec, line, end, save):
    path = save(f"one{end}two{end}{line}{end}".encode(codec))
    with pytest.raises(InputError, match="line 3: .*--encoding"):
        list(stream(path))
    assert next(stream(path, encoding=codec)).text.endswith(line)


@pytest.mark.parametrize(
    ("codec", "line"),
    [
        ("latin-1", "Ã© is how a café"),  # it begins as valid UTF-8, and ends as if cut short
        ("gb18030", "我们都留在家里。"),
        ("utf-16-le", "Plain words."),
        ("utf-16-be", "Мы дома."),
        ("iso2022_jp", "私たちは家にいました。"),  # all its bytes are ASCII
        ("cp037", "Plain words."),
    ],
)
def test_an_encoding_is_that_of_the_files_that_are_not_utf8(codec, line, save, any_blocks):
    for saved_as in (codec, "utf-8"):
        path = save(f"one two\n{line}".encode(saved_as))
        assert [passage.text for passage in stream(path, encoding=codec)] == [f"one two\n{line}"]


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
def test_an_encoding_keeps_no_pipe_waiting(codec):
    reading, writing = os.pipe()
    items = stream(f"/dev/fd/{reading}", encoding="cp1252")
    for line in ("Plain words.", "A café.", "It’s fine."):
        os.write(writing, f"{line}\n\n".encode(codec))
        assert next(items).text == line
    items.close()
    os.close(reading)
    os.close(writing)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.encode("utf-16-le"), "line 1: .*UTF-16.*--encoding"),
        (CLEAN.encode("utf-16-be"), "line 1: .*UTF-16.*--encoding"),
        (CLEAN.encode("utf-16")[:-1], "line 10: .*damaged"),
        ("é ü ö\nß".encode()[:-1], "line 2: .*UTF-8"),
        (bytes(range(256)), "line 1: .*binary"),
        (b"PK\x03\x04 and so on", "zip"),
        (gzip.compress(CLEAN.encode())[:-12], "gzip"),
    ],
    ids=range(7),
)
def test_what_is_not_text_is_refused(content, message, save):
    with pytest.raises(InputError, match=message):
        list(stream(save(content)))


def test_a_line_end_split_between_blocks_counts_once(save, any_blocks):
    with pytest.raises(InputError, match="line 6:"):
        list(stream(save(b"abc\r\n" * 5 + b"\xe9 ")))


def test_bad_options_and_paths(tmp_path, save):
    for options in ({"input": "yaml"}, {"encoding": "klingon"}, {"encoding": "base64"}):
        with pytest.raises(UsageError):
            read(CASES / "clean.conllu", **options)
    for path, cause in [
        (tmp_path / "no", "no such file"),
        (tmp_path, "directory"),
        (save("Just words."), "plain text"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(path)


@pytest.mark.parametrize(
    ("expected", "content"),
    [
        ("text", "1. First we eat.\n2. Then we sleep.\n"),
        ("text", "1\tA numbered sentence of some length.\n2\tAnd another one.\n"),
        ("text", "1 cup of flour and then 2 eggs go in\nStir well.\nBake it.\n"),
        ("text", "(This (I think) is prose.) So is this.\n"),
        ("text", "(a) one thing (b) another\n(Laughter)\n"),
        ("text", "(AP) (Updated) Rain fell.\n"),
        ("text", "# A heading\n\nFill in the _ blank.\n"),
        ("text", "{Braces} and [brackets].\n"),
        ("conllu", CLEAN.replace("\t", " ")),
        ("conllu", CLEAN.replace("\t", ",")),
        ("conllu", CLEAN[:9]),
        ("conllu", CLEAN[2:]),
        ("conllu", "A title\n\n" + CLEAN),
        ("conllu", "# sent_id = 1\n# text = Hi\n"),
        ("conllu", "Rain\tNN\t2\tsubj\nfell\tVB\t0\troot\n"),
        ("brackets", "(UH Yes)\n"),
        ("brackets", "( (S (NP (NN Rain"),
        ("brackets", "A title\n(\n (S\n  (NN Rain)\n  (VB fell)))"),
        ("brackets", "(s (np (n rain)) (v fell))"),
        ("json", '{"text": "cut of'),
    ],
    ids=lambda value: value[:20],
)
def test_detection(expected, content):
    found, blocks = detect(iter([content[:3], content[3:]]), "")
    assert (found, "".join(blocks)) == (expected, content)


def test_a_treebanks_extension_is_never_text(save):
    with pytest.raises(InputError, match="line 1"):
        list(stream(save("all that is left\n", "a.conllu")))


def test_offsets_index_the_original_text(save, any_blocks):
    content = " Één\r\ntwee.\r\n \r\nDrie\u2028vier\r\rvijf \n"
    path = save(content)
    paragraphs, lines = list(stream(path)), list(stream(path, input="lines"))
    assert [p.text for p in paragraphs] == ["Één\r\ntwee.", "Drie\u2028vier", "vijf"]
    assert [p.text for p in lines] == ["Één", "twee.", "Drie\u2028vier", "vijf"]
    assert paragraphs == list(passages(content))
    assert all(content.startswith(p.text, p.offset) for p in paragraphs + lines)


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("aaaa bbbb cc. Dd\nee ff gg", "aaaa bbbb cc."),
        ("aaaa bbbb cc\ndd ee ff gg", "aaaa bbbb cc"),
        ("aaaa bbbb cc dddddddddddd", "aaaa bbbb cc"),
        ("一" * 12 + "。" + "二" * 12, "一" * 12 + "。"),
        ("a" * 30, "a" * 20),
    ],
)
def test_a_long_paragraph_is_cut_at_the_best_place(content, first, monkeypatch):
    monkeypatch.setattr(text, "PASSAGE_CHARACTERS", 20)
    assert next(passages(content)).text == first


@pytest.mark.parametrize(
    ("content", "kind"), [(b"It works.\n\n", Passage), (CLEAN.encode(), Sentence)]
)
def test_an_open_pipe_gives_what_it_has(content, kind):
    reading, writing = os.pipe()
    os.write(writing, content)
    items = stream(f"/dev/fd/{reading}")
    assert isinstance(next(items), kind)
    assert kind is Passage or len(next(items)) == 3
    items.close()
    os.close(reading)
    os.close(writing)


def test_json_holds_offsets_confidence_and_trees(tmp_path):
    (sentence,) = read(CASES / "traces.mrg")
    sentence.starts, sentence.ends = [0, 6, 11, 15], [5, 10, 15, 16]
    sentence.confidences, sentence.score, sentence.rank = [0.5, 1.0, 0.25, 0.75], -2.5, 2
    write([sentence], tmp_path / "a.json")
    word = json.loads((tmp_path / "a.json").read_text())["words"][2]
    assert (word["form"], word["start"], word["end"], word["confidence"]) == ("paid", 11, 15, 0.25)
    (copy,) = read(tmp_path / "a.json")
    assert copy == sentence
    for name in ("starts", "ends", "confidences", "score", "rank"):
        assert getattr(copy, name) == getattr(sentence, name)


@pytest.mark.parametrize(
    "line",
    [
        '{"words": [',
        '{"words": []}',
        '{"words": [{"form": 1}]}',
        '{"words": [{"form": "a\\tb"}]}',
        '{"words": [{"form": "\\ud800"}]}',
        '{"words": [{"form": "a", "head": true}]}',
        '{"words": [{"form": "a"}], "score": NaN}',
        '{"words": [{"form": "a"}], "tree": "(X"}',
        '{"words": [{"form": "a"}], "multiword_tokens": [{"first": 1, "last": 2, "form": "b"}]}',
        "[" * 100_000,
    ],
    ids=lambda line: line[-20:],
)
def test_bad_json_is_refused_with_its_line(line, save):
    with pytest.raises(InputError, match="line 2: "):
        read(save('{"words": [{"form": "a"}]}\n' + line))
