"""The routes, over loopback."""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from email.mime.multipart import MIMEMultipart
from email.mime.nonmultipart import MIMENonMultipart
from email.policy import HTTP
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import conllu
import pytest

from tridep.cli.run import run

ALL = {"tokenizer": "", "tagger": "", "parser": ""}
FORM = "application/x-www-form-urlencoded"
TREE = "1\tDogs\tx\tX\t_\t_\t0\troot\t0:root\t_\n2\tbark\ty\tX\t_\t_\t1\tdep\t1:dep\tA=b\n\n"


@pytest.fixture
def ask(address):
    def ask(path, body=None, kind=FORM):
        connection = HTTPConnection(urlsplit(address).netloc)
        headers = {"Content-Type": kind, "Connection": "close"}
        connection.request("GET" if body is None else "POST", path, body, headers)
        with connection.getresponse() as response:
            text = response.read().decode()
        assert response.headers.get_content_type() == (
            "application/json" if response.status == 200 else "text/plain"
        )
        return json.loads(text) if response.status == 200 else (response.status, text)

    return ask


@pytest.fixture
def process(ask):
    return lambda data, **fields: ask("/process", urlencode({"data": data, **fields}))["result"]


def column(result, name):
    return [token[name] for sentence in conllu.parse(result) for token in sentence]


def test_the_models_and_their_names(ask):
    steps = ["tokenizer", "tagger", "parser"]
    assert ask("/models") == {
        "models": {"en-fast": steps, "toy": steps},
        "default_model": "en-fast",
    }
    for wanted, name in {
        "": "en-fast",
        "English": "en-fast",
        "en": "en-fast",
        "toy": "toy",
    }.items():
        answer = ask(f"/process?data=&model={wanted}")
        assert answer == {"model": name, "acknowledgements": [], "result": ""}


def test_an_address_a_form_and_multipart_agree(ask):
    fields = {"input": "conllu", "data": "Zoë naps & eats 1+1 pies.", **ALL}
    message = MIMEMultipart("form-data", policy=HTTP)
    for name, value in fields.items():
        part = MIMENonMultipart("text", "plain")
        part.add_header("Content-Disposition", "form-data", name=name)
        part.add_header("Content-Transfer-Encoding", "8bit")
        part.set_payload(value, charset="utf-8")
        message.attach(part)
    body = message.as_bytes().split(b"\r\n\r\n", 1)[1]
    answer = ask("/process", body, message["Content-Type"])
    assert answer == ask(f"/process?{urlencode(fields)}") == ask("/process", urlencode(fields))
    assert f"# text = {fields['data']}\n" in answer["result"]


def test_only_the_steps_that_are_asked_for_show(process):
    words = process("Dogs bark", tokenizer="", parser="none")
    assert (column(words, "upos"), column(words, "head")) == (["_"] * 2, [None] * 2)
    tagged, parsed = process(TREE, tagger=""), process("Dogs bark", tokenizer="", parser="")
    assert (column(tagged, "lemma")[0], column(tagged, "deprel")) == ("dog", ["root", "dep"])
    assert column(parsed, "upos") == ["_"] * 2 and 0 in column(parsed, "head")
    assert column(process(TREE, parser=""), "lemma") == ["x", "y"]
    assert process(TREE, tokenizer="none").endswith(TREE)


def test_the_options_of_the_tokenizer(process, ask):
    text = "It works. I  don't\nknow"
    assert "SpacesAfter=\\s\\s" in process(text, tokenizer="")
    assert "Spaces" not in process(text, tokenizer="normalized_spaces")
    lines = process(text, tokenizer="presegmented", output="horizontal")
    assert lines == "It works . I do n't\nknow\n"
    misc = filter(None, column(process(text, tokenizer="ranges;presegmented"), "misc"))
    spans = [slice(*map(int, cell["TokenRange"].split(":"))) for cell in misc]
    assert [text[span] for span in spans] == ["It", "works", ".", "I", "don't", "know"]
    assert ask("/process?data=a&tokenizer=fast")["warnings"] == ["the tokenizer ignored fast."]


def test_horizontal_and_vertical(process):
    horizontal, vertical = "New\u00a0York sleeps\nHi\n", "New York\nsleeps\n\nHi\n\n"
    assert process(horizontal, input="horizontal", output="vertical") == vertical
    assert (
        process(vertical.replace("\n", "\r\n"), input="vertical", output="horizontal") == horizontal
    )


def test_documents_keep_their_ids_and_offsets(ask):
    records = [{"id": "007", "text": " It works. Try it."}, {"id": 8, "text": None}, {"text": "Hi"}]
    answer = ask("/parse", json.dumps(records), "application/json")
    assert [(a["id"], len(a["sentences"])) for a in answer] == [("007", 2), (8, 0), (3, 1)]
    word = answer[0]["sentences"][1]["words"][0]
    assert records[0]["text"][word["start"] : word["end"]] == word["form"] == "Try"


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (["/process?tokenizer"], "`data` is missing"),
        (["/process?data=a&model=tridep/models/en.tridep"], "is not served"),
        (["/process?data=a&model=french"], "is not served"),
        (["/process?data=a&output=matxin"], "`output` must be"),
        (["/process?data=caf%E9&tokenizer"], "not UTF-8"),
        (["/process?data=a%00&tokenizer"], "line 1"),
        (["/process?data=Plain+text.&parser"], "line 1"),
        (["/process", "x", "multipart/form-data; boundary=b"], "damaged"),
        (["/process", "{}", "application/json"], "Send a form"),
        (["/parse", "[{"], "not valid JSON"),
        (["/parse", "[" * 10_000], "not valid JSON"),
        (["/parse", r'[{"text": "\ud800"}]'], "not valid JSON"),
        (["/parse", '{"text": "a"}'], "no list"),
        (["/parse", '[{"text": "a"}, {"body": "b"}]'], "record 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_gets_its_cause(ask, request_, cause):
    status, text = ask(*request_)
    assert status == 400 and cause in text


def test_a_request_past_the_limit(ask):
    body = b"data=&x=".ljust(4 << 20, b"x")
    assert ask("/process", body)["result"] == ""
    assert ask("/process", body + b"x")[0] == ask("/parse", iter([body] * 3))[0] == 413


def test_clients_at_once_get_their_own_answers(process):
    texts = [f"I have {number} dogs." for number in range(32)]
    with ThreadPoolExecutor(16) as clients:
        results = list(clients.map(lambda text: process(text, **ALL), texts))
    assert results == [process(text, **ALL) for text in texts]


def test_a_full_queue_refuses_and_then_recovers(monkeypatch):
    pytest.importorskip("starlette")
    from tridep.server import app

    async def receive():
        return {"type": "http.request"}

    async def crowd():
        answer = app.Queue(workers).endpoint(lambda *_: may_finish.wait(60))
        first, second, third, later = (app.Request({"type": "http"}, receive) for _ in range(4))
        waiting = asyncio.gather(answer(first), answer(second))
        await asyncio.sleep(0)
        with pytest.raises(app.HTTPException, match="503"):
            await answer(third)
        may_finish.set()
        return [*await waiting, await answer(later)]

    monkeypatch.setattr(app, "MOST_REQUESTS", 2)
    may_finish = threading.Event()
    with ThreadPoolExecutor(1) as workers:
        assert asyncio.run(crowd()) == [True] * 3


def test_a_port_that_is_taken(address, capsys):
    assert run(["serve", "--model", "en-fast", "--port", str(urlsplit(address).port)]) == 1
    assert "Choose another --host or --port" in capsys.readouterr().err
