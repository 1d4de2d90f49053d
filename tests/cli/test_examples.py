"""``rotorhdl examples``. The docs' tests run it from a wheel."""

from tests.support import ELECTRIC, EXAMPLES


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_every_example_is_copied(cli, tmp_path):
    assert cli("examples") == (0, "the examples are in examples/\n", "")
    assert contents(tmp_path / "examples") == contents(EXAMPLES)


def test_an_edited_copy_is_kept(cli, tmp_path):
    cli("examples", "-o", "mine")
    (tmp_path / "mine" / "die.csv").write_text("edited")
    (tmp_path / "mine" / "electric.toml").unlink()

    outcome = cli("examples", "-o", "mine", "--json")
    assert outcome.json == {"folder": "mine", "files": sorted(contents(EXAMPLES))}
    assert outcome.err == "note: mine/die.csv differs from the example, and is left as it is\n"
    assert (tmp_path / "mine" / "die.csv").read_text() == "edited"
    assert (tmp_path / "mine" / "electric.toml").read_text() == ELECTRIC.read_text()


def test_a_file_in_the_folders_place_is_refused(cli, tmp_path):
    (tmp_path / "examples").write_text("mine")
    outcome = cli("examples")
    assert outcome.status == 2
    assert "cannot write" in outcome.err
