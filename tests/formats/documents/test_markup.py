import html
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep import InputError, TridepWarning, read_documents
from tridep.formats.documents import html_text, markdown_text, xml_text
from tridep.formats.documents.corpus import Corpus
from tridep.formats.documents.markup import Choice
from tridep.formats.faults import refuse


def blocks(path, **options):
    (document,) = read_documents(path, **options)
    return document.text.split("\n\n")


def written(passages, source):
    """Each run of letters or single mark, with the stretch of the file that it is said to be."""
    for passage in passages:
        words = list(re.finditer(r"\w+|\S", passage.text))
        spans = passage.places(*np.array([word.span() for word in words]).T)
        yield from ((word[0], source[a:b]) for word, a, b in zip(words, *spans))


@pytest.mark.parametrize(
    ("name", "expected", "meta"),
    [
        (
            "story.xml",
            ["The mill", "It was very cold. We sold nuts & bolts all day."],
            {"title": "Not to be parsed"},
        ),
        (
            "page.html",
            "Opening hours|The shop opens at nine|It's closed on Sundays.|Call us\xa0first."
            "|Bread|Milk".split("|"),
            {"title": "Shop"},
        ),
        ("notes.md", ["Getting started", "She never locks the door. Read the guide first."], {}),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_the_samples(name, expected, meta, end, samples, save, any_blocks):
    source = (samples / name).read_text().replace("\n", end)
    assert blocks(save(name, source)) == expected
    assert next(read_documents(name)).meta == meta
    pairs = list(written(Corpus(name).items(), source))
    assert pairs and all(word == html.unescape(place) for word, place in pairs)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("<lg><l>The sea</l><l>is calm.</l></lg><lg><l>Yes</l></lg>", "The sea is calm.|Yes"),
        ("<p>won<lb break='no'/>\n derful<lb/>day</p>", "wonderful day"),
        ("<p>One\n\n  two</p><p><x>Anna</x> <y>Lee</y></p>", "One two|Anna Lee"),
        ("<item><name>Bob</name><said>Good</said></item>", "Bob|Good"),
        ("<r><title>Great</title>I like <brand>it</brand> Too</r>", "Great|I like it Too"),
        ("<r><name>Bob</name> came</r><r><name>Al</name>'s dog</r>", "Bob came|Al's dog"),
        ("<doc>One\n\nTwo\nthree</doc>", "One|Two three"),
        ("<p>In <choice><sic>teh</sic><corr>the</corr></choice> end</p>", "In the end"),
        ("<p><![CDATA[a & <b>]]><!-- no --><?no no?></p>", "a & <b>"),
        ("<p>我们\n  走</p>", "我们走"),
    ],
)
def test_blocks_and_inline_elements_in_xml(content, expected, save, any_blocks):
    assert blocks(save("a.xml", f"<all>{content}</all>")) == expected.split("|")


def test_elements_are_chosen_and_skipped(save):
    header = "<teiHeader><title>T</title><author>A</author><author>B</author><p>No</p></teiHeader>"
    body = "<front><p>Pre</p></front><head>H</head><p>It<note>N</note> is <q>so</q>, <q>no</q></p>"
    path = save("a.xml", f"<TEI>{header}{body}</TEI>")
    assert next(read_documents(path)).meta == {"title": "T", "author": "A; B"}
    assert blocks(path, skip_elements="note, front") == ["H", "It is so, no"]
    assert blocks(path, elements=["p"], skip_elements="note") == ["Pre", "It is so, no"]
    assert blocks(path, elements="q,head") == ["H", "so", "no"]
    with pytest.warns(TridepWarning, match="no text in the elements para"):
        assert blocks(path, elements="para") == [""]
    page = save("a.html", "<P>One<p>Two<div>Three</div><pre>Four</pre>")
    assert blocks(page, elements="P,pre") == ["One", "Two", "Four"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xml", "<?xml version='1.0' encoding='windows-1252'?><p>‘Café’</p>"),
        ("a.html", "<meta charset=iso-8859-1><p>‘Café’"),
    ],
)
def test_a_declared_encoding_holds_unless_the_file_is_utf8(name, content, save):
    for codec in ("cp1252", "utf-8", "utf-16"):
        assert blocks(save(name, content.encode(codec))) == ["‘Café’"]


COMMON = ["one ", "é𝒳 ", "&amp; ", "&#233; ", " \r\n ", "<i title='a > one'>i</i> ", "<!-- > b -->"]
SNIPPETS = {
    xml_text: [*COMMON, "<p>p</p>", "<pb/>", "<![CDATA[c]]> "],
    html_text: [*COMMON, "<p>", "</b>", "<br>", "a < b ", "AT&T ", "<script>a>b</script>", "<li>"],
    markdown_text: [
        *COMMON,
        *("\n\n", "\n> ", "\n1. 1 ", "\n# ", "*one* ", "[a](one 'one') ", "![one](one) ", "` a` "),
        *("\n\n| a | one |\n|-|-|\n| one | one |\n\n", "\n```\none\n```\n", "\n\t", "<div>"),
    ],
}


@pytest.mark.parametrize("reader", SNIPPETS, ids=["xml", "html", "markdown"])
@given(data=st.data())
def test_offsets_index_the_file(reader, data):
    source = "".join(data.draw(st.lists(st.sampled_from(SNIPPETS[reader]), min_size=5)))
    source = f"<r>{source}</r>" if reader is xml_text else source
    pieces = [source[i : i + 7] for i in range(0, len(source), 7)]
    for word, place in written(reader.read(pieces, "a", Choice(), refuse), source):
        assert word == html.unescape(place)


def test_markdown_has_no_word_in_a_target_or_in_front_matter(save):
    source = "---\ntitle: 'A: b'\n---\n[see](the) the \\*end\n"
    (passage,) = Corpus(save("a.md", source)).items()
    assert (passage.text, passage.meta) == ("see the *end", {"title": "A: b"})
    starts, ends = passage.places(np.array([4, 8]), np.array([7, 12]))
    assert [source[a:] for a in starts] == ["the \\*end\n", "\\*end\n"] and ends[1] == len(
        source
    ) - 1


def test_a_long_block_is_cut_and_keeps_its_offsets(save):
    source = "<p>" + "".join(f"Day {n} was <hi>cold</hi>. " for n in range(3000)) + "</p>"
    passages = list(Corpus(save("a.xml", source)).items())
    assert len(passages) > 2 and all(passage.text.endswith(".") for passage in passages)
    pairs = list(written(passages, source))
    assert len(pairs) == 15_000 and all(word == place for word, place in pairs)


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<a>\n<p>One</p><p>Two\n</a>", "line 3: .*<p> is not closed"),
        ("<a>\n<p>One</p><p>Two</p>", "line 2: .*<a> is not closed"),
        ("<a>\nR & D</a>", "line 2: .*invalid token"),
        ("<a>&odd;</a>", "line 1: .*undefined entity"),
        ("<a>" * 1001, "line 1: .*deeper than the limit of 1,000"),
        (
            f'<!DOCTYPE a [<!ENTITY e0 "ha ha ha ha">{LAUGHS}]>\n<a>&e9;</a>',
            "line 2: entities expand",
        ),
    ],
    ids=range(6),
)
def test_bad_xml_is_named_or_skipped(content, message, save):
    paths = [save("a.xml", content), save("b.xml", "<p>Fine</p>")]
    with pytest.raises(InputError, match=f"^a.xml, {message}"):
        list(Corpus(paths).items())
    with pytest.warns(TridepWarning):
        assert [passage.text for passage in Corpus(paths, skip_bad=True).items()] == ["Fine"]


@pytest.mark.parametrize(("name", "opening"), [("a.html", "<div>"), ("a.md", ">")])
def test_a_page_that_is_too_deep_is_refused(name, opening, save):
    with pytest.raises(InputError, match="line 1.*nested .* the limit"):
        blocks(save(name, opening * 1500 + "Deep"))


def test_spaces_keep_the_blocks_apart(model, save):
    documents = read_documents(save("a.html", "<h1>Anna</h1><p>Omar"))
    found = [sentence.misc for sentence in model.parse(documents, spaces=True)]
    assert found == [[r"SpacesAfter=\n\n"], ["SpaceAfter=No"]]


def test_no_dtd_or_external_entity_is_opened(save):
    save("other.txt", "Other")
    save("a.dtd", '<!ENTITY far "Far">')
    entities = f'<!ENTITY own "Own"><!ENTITY other SYSTEM "{Path("other.txt").absolute()}">'
    path = save(
        "a.xml", f'<!DOCTYPE a SYSTEM "a.dtd" [{entities}]><a>&own; &other;&far;&eacute;</a>'
    )
    with pytest.warns(TridepWarning, match="left out the entity") as caught:
        assert blocks(path) == ["Own é"]
    assert len(caught) == 2


def test_the_memory_for_xml_is_flat(monkeypatch):
    monkeypatch.setattr(xml_text, "HELD_BYTES", 0)

    def peak(count):
        pieces = ["<a>", *["<p>It was <hi>cold</hi>.</p>" * 50] * count, "</a>"]
        tracemalloc.start()
        assert sum(1 for _ in xml_text.read(pieces, "a", Choice(), refuse)) == 50 * count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(20) < 1.5 * peak(4)
