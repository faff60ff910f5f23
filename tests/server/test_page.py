"""The page, in a real browser."""

import pytest
from browser import CHROMIUM, browser_tab

TEXT = "She typed <img src=x onerror=document.title=1> & </svg><b>left</b> today."


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_what_is_typed_is_drawn_and_stays_text(address, tmp_path):
    def texts(selector):
        return f"[...document.querySelectorAll('{selector}')].map(node => node.textContent)"

    with browser_tab(tmp_path) as tab:
        tab.open(address)
        assert tab.once("document.querySelector('option')", texts("option")) == ["en-fast", "toy"]
        tab.once("true", "document.querySelector('textarea').focus()")
        tab.call("Input.insertText", text=f"Dogs bark.\n\n{TEXT}")
        captions = tab.once("document.querySelector('svg')", texts("figcaption"))
        assert "".join(captions).replace(" ", "") == f"Dogs bark.{TEXT}".replace(" ", "")
        assert {"She", "typed", "nsubj", "&"} <= set(tab.once("true", texts("svg text")))
        assert tab.once("true", f"[document.title, {texts('img, b')}]") == ["tridep", []]
        assert all(url.startswith(f"{address}/") for url in tab.requested())
        assert f"{address}/draw" in tab.requested()
