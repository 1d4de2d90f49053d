"""A film's page plays in a browser, and names stay text in it."""

import html
import json
import re
import subprocess
from xml.etree import ElementTree

import pytest

import rotorhdl
from rotorhdl.plots.film import page
from rotorhdl.plots.film.shapes import Film, Frame
from tests.api.marked_up import MARKED_UP, MARKUP
from tests.support import system_tool


def test_a_title_that_is_not_valid_text_is_written_with_escapes():
    made = Film("caf\udce9\x1b.toml", (10, 10), [], [Frame("", [], 100)])
    assert rb"<title>caf\udce9\x1b.toml</title>" in page.encoded(made)
    assert ElementTree.fromstring(page.still(made)).get("aria-label") == r"caf\udce9\x1b.toml"


#: Works the player as a reader would, and notes after each action the frames that are on screen.
READER = """<script>
(async () => {
  const seen = {};
  const all = [...document.querySelectorAll(".frame")];
  const note = name => seen[name] = all.flatMap((g, i) => getComputedStyle(g).display === "none" ? [] : [i]);
  const press = key => document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
  const wait = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
  await new Promise(resolve => addEventListener("load", resolve));
  await wait(250); note("by itself");
  for (const key of ["Home", "ArrowRight", "PageDown", "ArrowLeft", "End", "PageUp"]) { press(key); note(key); }
  const slider = document.getElementById("scrub");
  slider.value = 4; slider.dispatchEvent(new Event("input")); note("scrubbed");
  document.getElementById("step").click(); note("step");
  document.getElementById("back").click(); note("back");
  press(" "); await wait(250); note("playing");
  press(" "); await wait(1000); note("paused");
  document.getElementById("play").click(); await wait(10000); note("played out");
  seen.title = document.title;
  seen.caption = document.getElementById("caption").textContent;
  seen.scripts = document.scripts.length;
  seen.fetched = performance.getEntriesByType("resource").length;
  document.body.textContent = JSON.stringify(seen);
})();
</script>"""


@pytest.mark.slow
def test_the_page_plays_in_a_browser(tmp_path):
    chromium = system_tool("chromium")
    page = tmp_path / "film.html"
    rotorhdl.animate(MARKED_UP, page, frames=32)
    text = page.read_text("utf-8")
    assert not re.search("https?:", text)
    last = text.count('class="frame"') - 1
    page.write_text(text.replace("</body>", f"{READER}</body>"), "utf-8")
    offline = ["--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium has no sandbox for root, as which CI may run.
    headless = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}"]
    command = [chromium, *headless, *offline, "--virtual-time-budget=20000", "--dump-dom", page.as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", document, re.DOTALL)[1]))
    assert seen.pop("caption").startswith(f"After 30 chips, certified; <i>&: 15; {MARKUP}: 15")
    (by_itself,) = seen.pop("by itself")
    assert by_itself > 0  # How far it has got depends on how long the page took to load.
    assert seen == {
        "Home": [0],
        "ArrowRight": [1],
        "PageDown": [11],
        "ArrowLeft": [10],
        "End": [last],
        "PageUp": [last - 10],
        "scrubbed": [4],
        "step": [5],
        "back": [4],
        "playing": [6],
        "paused": [6],
        "played out": [last],
        "title": f"{MARKUP}: rotor rule, on the model",
        "scripts": 2,
        "fetched": 0,
    }
