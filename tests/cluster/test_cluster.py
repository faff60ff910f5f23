"""On a real cluster, which listens on the loopback address."""

import gzip
import json
import os
import signal
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import pytest

import tridep
from tridep.cluster import parts
from tridep.cluster.folder import Folder, part_name
from tridep.errors import InputError, TridepError, TridepWarning, UsageError
from tridep.formats import stream
from tridep.formats.documents.corpus import Corpus

pytest.importorskip("distributed")
from tridep.cluster import driver  # needs Dask

CASES = Path(__file__).parents[1] / "formats" / "cases"
CLEAN = (CASES / "clean.conllu").read_text("utf-8")
TEXT = "".join(f"Rain fell {n} times.\r\nThe café opens.\r\n\r\n" for n in range(30))


def cut(*paths, input="auto"):
    return list(parts.cut_and_placed(Corpus(paths, input)))


@pytest.fixture(scope="module")
def client():
    from tridep.cluster.connection import connect

    with connect("local", workers=2) as client:
        yield client


@pytest.fixture(scope="module")
def model():
    return tridep.train(CASES / "clean.conllu")


@pytest.fixture(autouse=True)
def small_parts(monkeypatch, tmp_path):
    monkeypatch.setattr(parts, "PART_CHARACTERS", 150)
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_bytes(TEXT.encode())
    Path("b.conllu").write_bytes(CLEAN.encode() * 10)


def joined(paths):
    return [sentence for path in paths for sentence in tridep.read(path)]


def without_ids(sentences):
    return [(replace(s, comments=[]), s.text, s.starts) for s in sentences]


def stamps(paths):
    return [(path.stat().st_ino, path.stat().st_mtime_ns) for path in paths]


def test_parts_equal_one_process_though_a_worker_is_killed(client, model):
    victims = [min(client.run(os.getpid).values())]

    def kill_midway(progress):
        if progress.done == 3 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    files = ["a.txt", "b.conllu", "a.txt"]
    paths = tridep.parse_files(
        files, "out", model=model, client=client, format="json", progress=kill_midway
    )
    assert not victims and len(paths) > 15 and paths == sorted(Path("out").glob("part-*"))
    alone = model.parse(item for file in files for item in stream(file))
    assert without_ids(joined(paths)) == without_ids(alone)
    assert len({sentence.comment("sent_id") for sentence in joined(paths)}) == len(alone)


def test_parquet_parts_of_records_have_the_rows_of_one_process(client, model):
    parquet = pytest.importorskip("pyarrow.parquet")
    records = [{"id": n % 7, "text": TEXT[: n * 9], "n": n} for n in range(12)]
    records[-1] |= {"n": 0.5, "late": True}
    Path("c.jsonl").write_text("\n".join(map(json.dumps, records)))
    paths = tridep.parse_files("c.jsonl", "out", model=model, client=client, format="parquet")
    assert len(paths) > 2 and len({parquet.read_schema(path) for path in paths}) == 1
    alone = tridep.to_table(model.parse(tridep.read_documents("c.jsonl")))
    assert parquet.read_table("out").to_pydict() == alone


def test_a_document_goes_on_in_the_next_part(client, model):
    opening = "# newdoc id = {0}\n# meta::n = {0}\n".format
    Path("c.conllu").write_text("".join(opening(n) + CLEAN * 4 for n in "ab"))
    Path("d.xml").write_text("<a>" + "<p>Rain fell &amp; it fell.</p>" * 20 + "</a>")
    files = ["c.conllu", "d.xml"]
    paths = tridep.parse_files(files, "out", model=model, client=client, format="json")
    alone = model.parse([*tridep.read("c.conllu"), *tridep.read_documents("d.xml")])
    described = attrgetter("doc_id", "meta", "forms", "starts")
    assert len(paths) > 4 and list(map(described, joined(paths))) == list(map(described, alone))


def test_a_rerun_skips_only_what_is_the_same(client, model):
    def run(model=model, **options):
        return tridep.parse_files("b.conllu", "out", model=model, client=client, **options)

    paths = run()
    before, content = stamps(paths), paths[1].read_bytes()
    paths[1].write_bytes(content[:50])
    assert run() == paths and paths[1].read_bytes() == content
    assert [a == b for a, b in zip(before, stamps(paths))] == [True, False, True, True]
    for change in ({"retag": True}, {"retag": True, "model": tridep.train("b.conllu")}):
        before = stamps(paths)
        assert not set(before) & set(stamps(run(**change)))
    Path("b.conllu").write_bytes(CLEAN.replace("Rain", "Snow").encode())
    assert run() == list(Path("out").glob("part-*")) == paths[:1]
    assert joined(paths[:1])[1].forms[0] == "Snow"
    with pytest.raises(UsageError, match="both input and output"):
        tridep.parse_files(paths[0], "out", model=model, client=client)


@pytest.mark.parametrize("case", ["missing_column.conllu", "latin1.conll"])
def test_a_bad_file_keeps_the_finished_parts(case, client, model):
    Path("bad").write_bytes(CLEAN.encode() * 10 + (CASES / case).read_bytes())
    with pytest.raises(InputError, match=r"^bad, line 10[28]: .*rerun"):
        tridep.parse_files(["b.conllu", "bad"], "out", model=model, client=client)
    assert len(joined(sorted(Path("out").glob("part-*"))[:4])) == 20
    assert "tridep" not in str(client.run(lambda dask_worker: list(dask_worker.plugins)))


def test_each_part_has_the_columns_of_its_file_and_skips_what_is_bad(client, model):
    rows = ["O\tRain\nO\tfell\n\n"] * 150
    rows[120] = "O\n\n"
    Path("plus").write_text("# global.columns = NER FORM\n" + "".join(rows))
    with pytest.warns(TridepWarning) as caught:
        paths = tridep.parse_files(
            ["plus", "a.txt"], "out", model=model, client=client, skip_bad=True
        )
    assert "plus: skipped 1 malformed sentence, at line 362." in [str(w.message) for w in caught]
    sentences = joined(paths)
    assert [s.extra_columns for s in sentences[:149]] == [{"NER": {"1": "O", "2": "O"}}] * 149
    part = cut("a.txt", "b.conllu")[0][0]
    assert next(iter(part.items())).comments[0] == "# newdoc id = a.txt"


@pytest.mark.parametrize("is_shared", [True, False])
def test_workers_read_and_write_their_parts_where_they_can(is_shared, client, model, monkeypatch):
    sent, came = [], []
    submit, add, open_inbox = driver.Driver.submit, Folder.add, Folder.open_inbox

    def watched_submit(self, task, place):
        sent.append(place)
        submit(self, task, place if is_shared else place and place._replace(path="/no/such/file"))

    monkeypatch.setattr(driver.Driver, "submit", watched_submit)
    monkeypatch.setattr(Folder, "add", lambda *given: came.append(given[-1]) or add(*given))
    if not is_shared:
        monkeypatch.setattr(Folder, "open_inbox", lambda *given: open_inbox(*given) + "/elsewhere")
    paths = tridep.parse_files(["a.txt", "b.conllu"], "out", model=model, client=client)
    alone = model.parse(item for file in ("a.txt", "b.conllu") for item in stream(file))
    assert [(s.forms, s.heads) for s in joined(paths)] == [(s.forms, s.heads) for s in alone]
    assert all(sent) == is_shared and {not output.content for output in came} == {is_shared}
    assert set(Path("out").iterdir()) == {*paths, Path("out/.tridep-parts")}


@pytest.mark.parametrize(
    "text", [TEXT, "\n" * 400 + TEXT, TEXT[:300] + "No end. " * 40_000 + TEXT], ids=["a", "b", "c"]
)
def test_parts_of_text_hold_the_passages_of_the_whole(text):
    Path("c.txt").write_bytes(text.encode())
    found = [list(part.items()) for part, *_ in cut("c.txt", input="text")]
    assert all(found) and sum(found, []) == list(Corpus("c.txt").items())


def test_a_place_is_given_only_where_the_file_has_the_very_text():
    Path("a.gz").write_bytes(gzip.compress(TEXT.encode()))
    assert not any(p for *_, p in cut("a.gz"))
    found = cut("a.txt")
    assert all(place.read() == part for part, _, place in found)
    Path("a.txt").write_bytes(TEXT.replace("Rain", "Snow").encode())
    assert not any(place.read() for *_, place in found)


def test_a_local_cluster_listens_on_the_loopback_address_alone(client):
    psutil = pytest.importorskip("psutil")
    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    sockets = [each for process in processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_workers_warnings_reach_the_client(client, model):
    with pytest.warns(TridepWarning, match="title_line.conllu, line 1"):
        tridep.parse_files(CASES / "title_line.conllu", "out", model=model, client=client)


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:x", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_bad_usage(address):
    from tridep.cluster.connection import connect

    with pytest.raises(UsageError, match="--scheduler"), connect(address, workers=None):
        pass


def test_names_sort_past_five_digits():
    names = [part_name(index, "conllu") for index in (0, 9, 99_999, 100_000, 2_000_000)]
    assert names == sorted(names) and names[0] == "part-00000.conllu"


def test_a_scheduler_that_stops_is_an_error(model, monkeypatch):
    from tridep.cluster import connection

    monkeypatch.setattr(driver, "ANSWER_SECONDS", 5)
    with connection.local_cluster(1) as cluster:
        address = cluster.scheduler_address

        def stop_midway(progress):
            if progress.done == 2:
                cluster.close()

        with (
            pytest.raises(TridepError, match="has stopped"),
            connection.connect(address, workers=None) as client,
        ):
            tridep.parse_files("a.txt", "out", model=model, client=client, progress=stop_midway)
    assert len(list(Path("out").glob("part-*"))) >= 2
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.2)
    with (
        pytest.raises(TridepError, match="no scheduler answers"),
        connection.connect(address, workers=None),
    ):
        pass
