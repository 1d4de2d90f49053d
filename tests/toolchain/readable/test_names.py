"""Any name becomes an identifier, and stays inert in a comment."""

import json
import re

import pytest

from rotorhdl import BadInput
from rotorhdl.toolchain.readable.names import Namespace, inert, require_module_name, word_for

AWKWARD = ["", " ", "module", "1", "-1", "+", "é", "東京", "𝛼", "a" * 1000, "*/ `define \\\n", "\0\x7f\u202e", "٣"]


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_any_text_gives_a_short_word_and_a_comment_that_can_be_read_back(text):
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_]{0,23}", word_for(text))
    assert re.fullmatch(r"[!-~]+", inert(text))
    assert not set(inert(text)) & set("*`")
    assert json.loads(inert(text)) == text


def test_a_very_long_text_is_cut_outside_its_quotes():
    assert inert("a" * 1001) == f'"{"a" * 1000}"...'


def test_signs_tell_sites_apart():
    assert [word_for(site) for site in ("1,1", "-1,1", "1,-1", "-1,-1")] == ["1_1", "m1_1", "1_m1", "m1_m1"]


def test_no_name_is_given_twice_and_none_is_a_keyword():
    names = Namespace(taken=["top"])
    wanted = ["a", "a_2", "a", "a", "a_3", "wire", "wire", "wire_", "top"]
    assert [names.claim(name) for name in wanted] == [
        *("a", "a_2", "a_3", "a_4", "a_3_2"),
        *("wire_", "wire_2", "wire_3", "top_2"),
    ]


@pytest.mark.parametrize("name", ["", "2x", "_x", "a b", "a.b", "a$", "é", "x\n", "module", "logic", "a" * 65, 7, b"x"])
def test_what_no_module_can_be_called_is_refused(name):
    with pytest.raises(BadInput, match="--name"):
        require_module_name(name)
