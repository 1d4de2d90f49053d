import numpy as np
import pytest
from PIL import Image

import rotorhdl
from rotorhdl import BadInput, load
from rotorhdl.network import lattice_network


@pytest.mark.parametrize("spec", ["disk:3", "line:4", "square:5"])
def test_a_finite_lattices_drawing_reads_back_as_its_rotors(tmp_path, spec):
    result = rotorhdl.run(spec, 13)
    rotorhdl.plot(spec, tmp_path / "rotors.png", result=result)
    assert load(spec, state=tmp_path / "rotors.png").state.tolist() == list(result.rotors.values())


def test_a_drawing_that_is_cropped_or_shaded_is_not_read_back(tmp_path):
    rotorhdl.plot("plane", tmp_path / "pile.png", chips=16)
    with pytest.raises(BadInput, match="does not say where 0,0 is"):
        load("plane", standing=tmp_path / "pile.png")
    rotorhdl.plot("square:3", tmp_path / "tall.png", result=rotorhdl.run("square:3", 99, rounds=1))
    with pytest.raises(BadInput, match="stands for no value"):
        load("square:3", standing=tmp_path / "tall.png")


def test_the_plane_is_drawn_as_a_sandpile_with_north_up(tmp_path):
    rotorhdl.plot(load("plane", sources={"0,0": 1, "1,1": 2}), tmp_path / "pile.png")
    white = [255, 255, 255]
    orange = [0xE6, 0x9F, 0x00]
    green = [0x00, 0x9E, 0x73]
    pixels = np.asarray(Image.open(tmp_path / "pile.png"))
    assert pixels[::200, ::200, :3].tolist() == [[white, green], [orange, white]]


def test_a_saved_result_is_drawn_without_arcs(tmp_path, monkeypatch):
    rotorhdl.save(rotorhdl.run("disk:3", 13), tmp_path / "result.json")
    monkeypatch.setattr(lattice_network, "MAX_SITES", 0)
    rotorhdl.plot("disk:3", tmp_path / "rotors.svg", result=tmp_path / "result.json")
    assert "<image" in (tmp_path / "rotors.svg").read_text()


def test_a_new_run_in_rounds_is_drawn(tmp_path):
    rotorhdl.plot("square:3", tmp_path / "rotors.png", kind="state", chips=6, rounds=2)
    rotors = rotorhdl.run("square:3", 6, rounds=2).rotors
    assert load("square:3", state=tmp_path / "rotors.png").state.tolist() == list(rotors.values())
    with pytest.raises(BadInput, match="--rounds is for"):
        rotorhdl.plot("square:3", tmp_path / "values.png", kind="values", rounds=2)


def test_a_torus_is_drawn_as_a_sandpile_whether_its_run_is_new_or_saved(tmp_path):
    torus = load("torus:3", standing=[[0, 0, 0], [0, 0, 0], [5, 0, 0]])
    rotorhdl.save(rotorhdl.run(torus, rule="sandpile", rounds=1), tmp_path / "result.json")
    toppled = torus.with_standing([[1, 0, 0], [1, 0, 0], [1, 1, 1]])
    for given in ({"rounds": 1}, {"result": tmp_path / "result.json"}):
        rotorhdl.plot(torus, tmp_path / "heights.png", **given)
        assert load("torus:3", standing=tmp_path / "heights.png").digest == toppled.digest
