"""Networks and results show themselves in a notebook."""

from xml.etree import ElementTree

import pytest

import rotorhdl
from tests.api.marked_up import MARKED_UP, MARKUP
from tests.support import EXAMPLES

BRIDGE = EXAMPLES / "bridge.cir"


@pytest.mark.slow
def test_notebooks_get_a_picture_and_a_table():
    shown = ElementTree.fromstring(MARKED_UP._repr_html_())
    assert [part.tag for part in shown] == ["svg", "table"]
    assert shown.find("table/tr/td").text == MARKUP
    assert "<b>" in [text.text for text in shown.iter("text")]

    shown = ElementTree.fromstring(rotorhdl.run("grid:3", 1000)._repr_html_())
    rows = {row[0].text: row[1].text for row in shown.iter("tr")}
    assert (rows["chips out"], rows["certified"]) == ("out1: 600, out2: 400", "yes")
    assert rows["conductance"] == "0.8 ± 0.0035 S"
    shown = ElementTree.fromstring(rotorhdl.run("grid:3", 7, rule="divisible")._repr_html_())
    assert "out1: 4.2" in [text.text for text in shown.iter("text")]
    rows = {row[0].text: row[1].text for row in ElementTree.fromstring(rotorhdl.run(BRIDGE)._repr_html_()).iter("tr")}
    assert rows["voltages"].startswith("top: 9 ± 0 V, ") and rows["chips out"] == "supply: 1,000,000"
    assert f"left: {rows['V(left)']}" in rows["voltages"]
    for lattice in (rotorhdl.load("disk:3"), rotorhdl.load("torus:4"), rotorhdl.run("blob", 50)):
        assert ElementTree.fromstring(lattice._repr_html_()).find("svg/image") is not None
    assert [part.tag for part in ElementTree.fromstring(rotorhdl.load("grid:21")._repr_html_())] == ["table"]
