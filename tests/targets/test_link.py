"""The host's end of the link, against a design that is simulated at its pins."""

import re
import signal
import subprocess
import sys
import time
from contextlib import closing

import pytest
import serial

import rotorhdl
from rotorhdl import LinkError, Port, protocol
from rotorhdl.plan.base import WORDS
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.lattice import LatticePlan
from rotorhdl.plan.table import TablePlan
from rotorhdl.protocol import CLOCKS_PER_WRITE, OVERSAMPLING, PAGE_BYTES, Command, Status
from rotorhdl.targets.board import BoardDevice
from rotorhdl.targets.link import Connection, SerialWire
from rotorhdl.targets.pins import PinWire, simulate_top
from sim.soak import soak
from tests.support import ELECTRIC, EXAMPLES, ROOT, plain_walk

PLAN = FabricPlan(rotorhdl.load(ELECTRIC))
WALKER = LatticePlan(rotorhdl.load("disk:14"))


def pins_at_power_up(clocks_per_bit=OVERSAMPLING):
    return PinWire(PLAN, simulate_top(PLAN), clocks_per_bit)


def new_host(wire):
    return BoardDevice(PLAN, Connection(wire))


def assert_right(state, chips):
    rotors, tallies, _ = plain_walk(PLAN.network, {0: chips})
    assert state.rotors.tolist() == rotors
    assert state.tallies.tolist() == tallies


def test_frames_round_trip_and_any_flipped_bit_is_seen():
    body = bytes([protocol.FLAG, protocol.ESCAPE, 0x5E, 0x5D, 0, 255])
    between_flags = protocol.frame(body)[1:-1]
    assert protocol.FLAG not in between_flags
    assert protocol.unframe(between_flags) == body
    for bit in range(8 * len(between_flags)):
        flipped = int.from_bytes(between_flags) ^ (1 << bit)
        assert protocol.unframe(flipped.to_bytes(len(between_flags))) is None


@pytest.mark.parametrize(("design", "faults"), [("fabric", 800), ("walker", 200)])
@pytest.mark.slow
def test_a_thousand_link_faults_give_no_wrong_answer(design, faults):
    outcomes = soak(design, faults, seed=4)
    assert outcomes["right"] >= 10
    assert outcomes["wrong"] == outcomes["given up"] == 0


@pytest.mark.slow
def test_link_faults_give_no_wrong_answer_when_the_sequence_numbers_wrap():
    outcomes = soak("large walker", 500, seed=4)
    assert outcomes["right"] >= 1
    assert outcomes["wrong"] == outcomes["given up"] == 0


def assert_the_link_page_is_right(plan, heading, requests):
    _, _, section = (ROOT / "docs" / "link.md").read_text().partition(heading)
    exchanges = re.findall(r"^> ([0-9A-F ]+)\n< ([0-9A-F ]+)", section.split("```")[1], re.MULTILINE)
    assert len(exchanges) == requests
    wire = PinWire(plan, simulate_top(plan))
    for request, reply in exchanges:
        wire.send(bytes.fromhex(request))
        wire.idle(5000)
        assert wire.take() == bytes.fromhex(reply)


def test_the_exchange_on_the_link_page_is_what_the_design_says():
    assert_the_link_page_is_right(PLAN, "## A whole run", requests=6)


@pytest.mark.slow
def test_so_is_the_exchange_with_a_walker():
    assert_the_link_page_is_right(LatticePlan(rotorhdl.load("square:2")), "### A lattice walker's memory", requests=5)


@pytest.mark.slow
def test_a_table_walker_runs_the_nodes_on_the_link_page():
    _, _, table = (ROOT / "docs" / "link.md").read_text().rpartition("| --- |\n")
    lines = table.replace("2^48 - 1", str(2**48 - 1)).splitlines()
    rows = [[int(cell) for cell in line.strip("|").split("|")] for line in lines]

    plan = TablePlan(PLAN.network, nodes=16)
    connection = Connection(PinWire(plan, simulate_top(plan)))
    identity = connection.info()[1].identity
    up_at = 3 + (4 * int.from_bytes(identity[3:6], "little") - 1).bit_length()
    down_at = up_at + identity[1]
    rules = [kind | base << 3 | up << up_at | down << down_at for _, kind, base, up, down, _, _ in rows]
    counts_before = [row[-2] for row in rows]

    for page, words, stride in ((0, [0], 7), (0x2000, [2, 3, 4], 4), (0x4000, rules, 16), (0x8000, counts_before, 8)):
        data = b"".join(word.to_bytes(stride, "little") for word in words)
        connection.ask(Command.WRITE, page, len(data) - 1, data)
    connection.ask(Command.RUN, page=1)
    connection.wire.idle(1000)
    status, counts = connection.ask(Command.READ, 0x8000, 8 * len(rows) - 1)
    assert Status.DONE in status
    assert counts == b"".join(row[-1].to_bytes(8, "little") for row in rows)


def test_a_board_fills_sites_as_fast_as_the_host_counts_on():
    wire = PinWire(WALKER, simulate_top(WALKER))
    runs = 3
    wire.send(protocol.request(0, Command.FILL, WORDS // PAGE_BYTES, runs - 1, bytes([255, 0] * runs)))
    reply_clocks = 10 * 10 * OVERSAMPLING  # Ten bytes at the most.
    wire.idle(runs * PAGE_BYTES * CLOCKS_PER_WRITE + reply_clocks)
    assert wire.take() == protocol.frame(bytes([0, Status.IDLE]))


@pytest.mark.parametrize("distance", [0, 1, 5])
def test_a_host_may_die_with_requests_in_the_inbox(distance):
    wire = PinWire(WALKER, simulate_top(WALKER))
    connection = Connection(wire)
    for number in range(8):  # The new host's sequence numbers are among those that the dead one used.
        sequence = (connection._next_sequence - distance + number) % 256
        command, data = (Command.READ, b"") if number % 2 else (Command.FILL, bytes([255, 7]))
        wire.send(protocol.request(sequence, command, WORDS // PAGE_BYTES, 255 if number % 2 else 0, data))
    state = BoardDevice(WALKER, connection).run(WALKER.network.feed(9))
    assert state.rotors.tolist() == list(rotorhdl.run("disk:14", 9).rotors.values())


def test_a_host_that_imports_nothing_of_ours_drives_the_emulator():
    host = EXAMPLES / "host.py"
    assert "rotorhdl" not in host.read_text()
    with rotorhdl.emulate(ELECTRIC) as board:
        printed = subprocess.check_output([sys.executable, host, board.port, "1000000", "1001"], text=True)
    assert list(map(int, printed.split())) == list(rotorhdl.run(ELECTRIC, 1001).outputs.values())


def test_a_write_that_times_out_is_a_lost_frame(monkeypatch):
    def write(data):
        raise serial.SerialTimeoutException

    with closing(SerialWire("loop://", 1_000_000)) as wire:
        monkeypatch.setattr(wire._port, "write", write)
        wire.patience = 0.001
        with pytest.raises(LinkError, match="no good answer in 12 tries"):
            Connection(wire).info()


def test_a_hopeless_link_gives_a_clear_error_in_bounded_time():
    wire = pins_at_power_up()
    wire.send = lambda data: None
    with pytest.raises(LinkError, match="no good answer in 12 tries"):
        new_host(wire)
    assert wire.now() < 70 * wire.patience


@pytest.mark.parametrize("skew", [0.98, 1.02])
def test_a_skewed_baud_rate_needs_no_retry(skew):
    connection = Connection(pins_at_power_up(OVERSAMPLING * skew))
    assert_right(BoardDevice(PLAN, connection).run({0: 123}), 123)
    assert connection.retries == 0


def test_a_host_may_die_at_any_byte():
    class Died(Exception):
        pass

    wire = pins_at_power_up()
    for last_byte in range(5, 140, 5):
        chips = 20_000 + last_byte  # Each is another run.
        sent = 0

        def send(data, last_byte=last_byte):
            nonlocal sent
            PinWire.send(wire, data[: last_byte - sent])
            sent += len(data)
            if sent >= last_byte:
                raise Died

        wire.send = send
        with pytest.raises(Died):
            new_host(wire).run({0: chips})
        del wire.send
        state = new_host(wire).run({0: chips})
        assert state.tallies.tolist() == list(rotorhdl.run(ELECTRIC, chips).outputs.values())


def test_a_running_board_guards_its_run_and_shows_it_on_the_leds():
    wire = pins_at_power_up()
    device = new_host(wire)
    assert (wire.busy, wire.done) == (False, False)
    device.load({0: 300_000})
    device.start()
    assert (wire.busy, wire.done) == (True, False)
    assert Status.REFUSED in device.connection.ask(Command.WRITE, data=b"\xff").status
    unknown_command = 99
    assert Status.REFUSED in device.connection.ask(unknown_command).status
    with pytest.raises(LinkError, match="busy with another run"):
        new_host(wire).run({0: 5})
    with pytest.raises(LinkError, match="nothing to attach to"):
        new_host(wire).run({0: 5}, attach=True)
    state = new_host(wire).run({0: 300_000}, attach=True)
    assert state.tallies.tolist() == [180_000, 120_000]
    assert state.cycles == 150_032
    assert (wire.busy, wire.done) == (False, True)


def test_another_design_or_version_is_refused(monkeypatch):
    wire = pins_at_power_up()
    with pytest.raises(LinkError, match="holds another design"):
        BoardDevice(FabricPlan(rotorhdl.load("grid:4")), Connection(wire))
    monkeypatch.setattr(protocol, "VERSION", 1)
    with pytest.raises(LinkError, match="speaks protocol version 2"):
        new_host(wire)


#: The command line, but it tells its forecast however short that is, as it may be on a fast machine.
TALKATIVE_HOST = "from rotorhdl import cli, progress; progress._SECONDS_WORTH_TELLING = 0; cli.main()"


def test_figure_2_through_a_serial_port_with_a_host_killed_in_mid_run():
    command = [sys.executable, "-m", "rotorhdl"]
    with subprocess.Popen(
        [*command, "emulate", ELECTRIC], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as board:
        try:
            port = board.stdout.readline().strip()
            result = rotorhdl.run(ELECTRIC, on="board", port=port)
            assert result.outputs == {"out1": 600, "out2": 400}
            assert result.estimate == 0.8
            assert result.certified

            talkative = [sys.executable, "-c", TALKATIVE_HOST]
            long_run = [*talkative, "run", ELECTRIC, "--on", "board", "--port", port, "--chips", "2e7"]
            with subprocess.Popen(long_run, stderr=subprocess.PIPE, text=True) as host:
                assert "holds the fabric" in host.stderr.readline()
                assert host.stderr.readline()  # A word on how long it will take: so it is under way.
                host.kill()
            time.sleep(0.1)
            result = rotorhdl.run(ELECTRIC, 2 * 10**7, on="board", port=Port(port, attach=True))
            assert result.certified
            assert result.outputs["out2"] == 8 * 10**6
        finally:
            board.send_signal(signal.SIGINT)
    assert board.returncode == 0


@pytest.mark.slow
def test_one_table_walker_runs_three_networks_in_turn():
    networks = [
        rotorhdl.load("grid:6"),
        rotorhdl.load(EXAMPLES / "bridge.cir"),
        rotorhdl.load(EXAMPLES / "die.csv", start="toss"),
    ]
    with rotorhdl.emulate("counter:2", engine="walker") as board:
        for network in networks:
            result = rotorhdl.run(network, 500, on="board", port=board.port)
            assert result.certified
            assert result.how["engine"].startswith("table walker")
            assert result.outputs == rotorhdl.run(network, 500).outputs
        with pytest.raises(rotorhdl.DoesNotFit, match="does not fit the table walker"):
            rotorhdl.run("grid:70", on="board", port=board.port)


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("grid:3", {"mode": "burst"}),
        ("grid:3", {"rounds": 9}),
        ("square:3", {"rule": "sandpile"}),
        ("z2", {"window": 30}),
    ],
)
@pytest.mark.slow
def test_every_kind_of_engine_answers_over_the_link(spec, options):
    with rotorhdl.emulate(spec, **options) as board:
        result = rotorhdl.run(spec, 100, on="board", port=board.port, **options)
    truth = rotorhdl.run(spec, 100, **options)
    assert not result.refusal
    assert result.outputs == truth.outputs
    assert dict(result.rotors) == dict(truth.rotors)


@pytest.mark.parametrize(("spec", "built"), [("goldbug", {"window": 30}), ("grid:2", {"mode": "burst"})])
@pytest.mark.slow
def test_the_host_learns_a_designs_size_from_the_board(spec, built):
    with rotorhdl.emulate(spec, 10**14, **built) as board:
        assert rotorhdl.run(spec, 117, on="board", port=board.port).outputs == rotorhdl.run(spec, 117).outputs
