import random
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

import rotorhdl
from rotorhdl import LinkError, Port, protocol
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.protocol import Command, Status
from rotorhdl.targets.board import BoardDevice, only_port
from rotorhdl.targets.link import Connection
from rotorhdl.targets.pins import PinWire, simulate_top
from tests.support import ELECTRIC, EXAMPLES, plain_walk

PLAN = FabricPlan(rotorhdl.load(ELECTRIC))


class FaultyWire(PinWire):
    """Harms the bytes in both directions. ``faults`` counts the harms that were done."""

    def __init__(self, rng, chance):
        super().__init__(PLAN, simulate_top(PLAN))
        self.rng, self.chance, self.faults = rng, chance, 0

    def harmed(self, data, chance):
        if not data or self.rng.random() > chance:
            return data
        self.faults += 1
        at = self.rng.randrange(len(data))
        return self.rng.choice(
            [
                data[:at] + data[at + 1 :],
                data[: at + 1] + data[at:],
                data[:at] + bytes([data[at] ^ self.rng.randint(1, 255)]) + data[at + 1 :],
                data[:at],
                data + data,
                data[:at] + self.rng.randbytes(9) + data[at:],
            ]
        )

    def send(self, data):
        super().send(self.harmed(data, self.chance))

    def receive(self):
        return self.harmed(super().receive(), self.chance / 4)


def assert_right(state, chips):
    rotors, tallies, _ = plain_walk(PLAN.network, {0: chips})
    assert (state.rotors.tolist(), state.tallies.tolist()) == (rotors, tallies)


def test_frames_round_trip_and_any_flipped_bit_is_seen():
    body = bytes([protocol.FLAG, protocol.ESCAPE, 0x5E, 0x5D, 0, 255])
    wire = protocol.frame(body)[1:-1]
    assert protocol.FLAG not in wire and protocol.unframe(wire) == body
    for bit in range(8 * len(wire)):
        assert protocol.unframe((int.from_bytes(wire) ^ 1 << bit).to_bytes(len(wire))) is None


def test_a_thousand_link_faults_give_no_wrong_answer():
    rng, runs = random.Random(4), 0
    wire = FaultyWire(rng, 0.25)
    while wire.faults < 1000:
        wire.clocks_per_bit = 8 * rng.choice([0.98, 1, 1.02])
        chips, runs = rng.randint(1, 300), runs + 1
        assert_right(BoardDevice(PLAN, Connection(wire)).run({0: chips}, restart=True), chips)
    assert runs > 50


def test_a_hopeless_link_gives_a_clear_error_in_bounded_time():
    wire = FaultyWire(random.Random(0), 0)
    wire.send = lambda data: None
    with pytest.raises(LinkError, match="no good answer in 12 tries"):
        BoardDevice(PLAN, Connection(wire))
    assert wire.now() < 70 * wire.patience


@pytest.mark.parametrize("skew", [0.98, 1.02])
def test_a_skewed_baud_rate_needs_no_retry(skew):
    connection = Connection(PinWire(PLAN, simulate_top(PLAN), 8 * skew))
    assert_right(BoardDevice(PLAN, connection).run({0: 123}), 123)
    assert connection.retries == 0


def test_a_host_may_die_at_any_byte():
    class Died(Exception):
        pass

    wire = PinWire(PLAN, simulate_top(PLAN))
    for last_byte in range(5, 140, 5):
        sent = 0

        def send(data, last_byte=last_byte):
            nonlocal sent
            PinWire.send(wire, data[: last_byte - sent])
            sent += len(data)
            if sent >= last_byte:
                raise Died

        wire.send = send
        with pytest.raises(Died):
            BoardDevice(PLAN, Connection(wire)).run({0: 20_000 + last_byte})
        del wire.send
        state = BoardDevice(PLAN, Connection(wire)).run({0: 20_000 + last_byte})
        assert state.tallies.tolist() == list(rotorhdl.run(ELECTRIC, 20_000 + last_byte).outputs.values())


def test_a_running_board_guards_its_run_and_shows_it_on_the_leds():
    wire = PinWire(PLAN, simulate_top(PLAN))
    device = BoardDevice(PLAN, Connection(wire))
    assert (wire.busy, wire.done) == (False, False)
    device.load({0: 300_000})
    device.start()
    assert (wire.busy, wire.done) == (True, False)
    assert Status.REFUSED in device.connection.ask(Command.WRITE, data=b"\xff").status
    assert Status.REFUSED in device.connection.ask(99).status
    with pytest.raises(LinkError, match="busy with another run"):
        BoardDevice(PLAN, Connection(wire)).run({0: 5})
    with pytest.raises(LinkError, match="nothing to attach to"):
        BoardDevice(PLAN, Connection(wire)).run({0: 5}, attach=True)
    state = BoardDevice(PLAN, Connection(wire)).run({0: 300_000}, attach=True)
    assert (state.tallies.tolist(), state.cycles) == ([180_000, 120_000], 150_032)
    assert (wire.busy, wire.done) == (False, True)


def test_another_design_or_version_is_refused(monkeypatch):
    wire = PinWire(PLAN, simulate_top(PLAN))
    with pytest.raises(LinkError, match="holds another design"):
        BoardDevice(FabricPlan(rotorhdl.load("grid:4")), Connection(wire))
    monkeypatch.setattr(protocol, "VERSION", 2)
    with pytest.raises(LinkError, match="speaks protocol version 1"):
        BoardDevice(PLAN, Connection(wire))


def test_figure_2_through_a_serial_port_with_a_host_killed_in_mid_run():
    command = [sys.executable, "-m", "rotorhdl"]
    with subprocess.Popen(
        [*command, "emulate", ELECTRIC], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as board:
        try:
            port = board.stdout.readline().strip()
            result = rotorhdl.run(ELECTRIC, on="board", port=port)
            assert (result.outputs, result.estimate, result.certified) == ({"out1": 600, "out2": 400}, 0.8, True)

            long_run = [*command, "run", ELECTRIC, "--on", "board", "--port", port, "--chips", "2e7"]
            with subprocess.Popen(long_run, stderr=subprocess.PIPE, text=True) as host:
                assert "holds the fabric" in host.stderr.readline()
                assert host.stderr.readline()  # A word on how long it will take: so it is under way.
                host.kill()
            time.sleep(0.1)
            result = rotorhdl.run(ELECTRIC, 2 * 10**7, on="board", port=Port(port, attach=True))
            assert result.certified and result.outputs["out2"] == 8 * 10**6
        finally:
            board.send_signal(signal.SIGINT)
    assert board.returncode == 0


def test_one_table_walker_runs_three_networks_in_turn():
    networks = [
        rotorhdl.load("grid:6"),
        rotorhdl.load(EXAMPLES / "bridge.cir"),
        rotorhdl.load(EXAMPLES / "die.csv", start="toss"),
    ]
    with rotorhdl.emulate("counter:2", engine="walker") as board:
        for network in networks:
            result = rotorhdl.run(network, 500, on="board", port=board.port)
            assert result.certified and result.how["engine"].startswith("table walker")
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
def test_every_kind_of_engine_answers_over_the_link(spec, options):
    with rotorhdl.emulate(spec, **options) as board:
        result = rotorhdl.run(spec, 100, on="board", port=board.port, **options)
    truth = rotorhdl.run(spec, 100, **options)
    assert not result.refusal and (result.outputs, dict(result.rotors)) == (truth.outputs, dict(truth.rotors))


@pytest.mark.parametrize(("spec", "built"), [("goldbug", {"window": 30}), ("grid:2", {"mode": "burst"})])
def test_the_host_learns_a_designs_size_from_the_board(spec, built):
    with rotorhdl.emulate(spec, 10**14, **built) as board:
        assert rotorhdl.run(spec, 117, on="board", port=board.port).outputs == rotorhdl.run(spec, 117).outputs


def test_the_port_is_found_when_only_one_fits(monkeypatch):
    def port(device, pid, location):
        return SimpleNamespace(device=device, vid=0x0403, pid=pid, location=location)

    ports = [port("jtag", 0x6010, "1-2:1.0"), port("uart", 0x6010, "1-2:1.1"), port("modem", 0x6001, "1-3")]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    assert only_port(None) == "uart"
    ports.append(port("ulx3s", 0x6015, "1-4"))
    assert only_port(rotorhdl.boards()["ulx3s-85f"]) == "ulx3s"
    with pytest.raises(LinkError, match="'uart', 'ulx3s'"):
        only_port(None)
    ports.clear()
    with pytest.raises(LinkError, match="no board"):
        only_port(None)
