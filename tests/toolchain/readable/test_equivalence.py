"""The readable Verilog is proved equal to what Amaranth itself writes."""

import operator
import random

import pytest
from amaranth import Array, Cat, Const, Module, Mux, signed, unsigned
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out

import rotorhdl
from rotorhdl.toolchain import verilog
from rotorhdl.toolchain.readable.library import readable_verilog
from tests.support import random_network
from tests.toolchain.readable.support import complaints, differences, is_proved_equal

pytestmark = pytest.mark.slow

WEIGHTED = random_network(3, weighted=True, standing=True)
DESIGNS = {
    "start states as parameters": (rotorhdl.load("square:3", state="random", seed=1), {"part": "core"}),
    "weights, in bursts": (WEIGHTED, {"part": "core", "mode": "burst", "capacity": 255}),
    "dice": (WEIGHTED, {"rule": "random", "seed": 3}),
    "a sandpile": (WEIGHTED, {"rule": "sandpile", "part": "engine"}),
    "the link and a table walker": (WEIGHTED, {"engine": "walker", "part": "top"}),
    "a lattice walker": ("disk:2", {"engine": "walker", "lanes": 1}),
    "a raster engine": ("square:4", {"engine": "raster", "stages": 2, "rounds": 4}),
}
BINARY = "add sub mul and_ or_ xor eq ne lt le gt ge".split()
SHAPES = [unsigned(1), unsigned(2), unsigned(3), unsigned(4), signed(1), signed(3)]


def both_forms(folder, network, options):
    rotorhdl.export(network, folder / "readable.v", name="readable", **options)
    rotorhdl.export(network, folder / "flat.il", name="flat", **options)
    return (folder / "readable.v").read_text(), (folder / "flat.il").read_text()


@pytest.mark.parametrize("design", DESIGNS)
def test_a_design_is_the_same_circuit(design, tmp_path):
    assert is_proved_equal(tmp_path, *both_forms(tmp_path, *DESIGNS[design]))


@pytest.mark.parametrize(("right", "wrong"), [("rotor = 2'd0;", "rotor = 2'd1;"), ("rotor[0] ^", "rotor[0] |")])
def test_another_circuit_has_no_proof(right, wrong, tmp_path):
    readable, flat = both_forms(tmp_path, "grid:3", {})
    assert right in readable
    assert not is_proved_equal(tmp_path, readable.replace(right, wrong), flat)


class Jumble(wiring.Component):
    """Random statements over random values, of every kind that the writer knows."""

    def __init__(self, seed, outputs=60):
        self.rng = random.Random(seed)
        members = {f"i{number}": In(shape) for number, shape in enumerate(SHAPES)}
        members |= {f"o{number}": Out(6, init=self.rng.randrange(64)) for number in range(outputs)}
        super().__init__(members | {"mixed": Out(6, init=41), "word": Out(4), "constant": Out(5)})
        self.values = [getattr(self, f"i{number}") for number in range(len(SHAPES))]
        self.outputs = [getattr(self, f"o{number}") for number in range(outputs)]

    def value(self, depth=3):
        rng = self.rng
        if depth == 0:
            return rng.choice([*self.values, Const(rng.randint(-4, 9)), Const(0, 0)])
        a, b, c = (self.value(rng.randrange(depth)) for _ in range(3))
        amount = b.as_unsigned()[:2]
        start = rng.randint(0, len(a))
        made = rng.choice(
            [
                *[lambda: getattr(operator, rng.choice(BINARY))(a, b)] * 8,
                lambda: rng.choice([~a, -a, a.any(), a.all(), a.xor(), a.as_unsigned()]),
                lambda: a.as_signed() if len(a) else a,
                lambda: rng.choice([a << amount, a >> amount, a >> 1, a << 1]),
                lambda: rng.choice([operator.floordiv, operator.mod])(Cat(a, 1)[:4], Cat(b, 0)[:3]),
                lambda: a[start : rng.randint(start, len(a))],
                lambda: Cat(a, b, b),
                lambda: Mux(c, a, b),
                lambda: Array([a, b, c, a])[Cat(amount, Const(0, 2))[:2]],
                lambda: Cat(a, c, 1).word_select(amount, rng.randint(1, 3)),
                lambda: Const(rng.getrandbits(12), 12).bit_select(amount, rng.randint(1, 3)),
            ]
        )()
        return made[:7] if len(made) > 7 else made

    def assign(self, m, domain, output, depth=2):
        rng = self.rng
        kind = rng.choice(["assign", "if", "switch"]) if depth else "assign"
        if kind == "assign":
            index = self.values[1]
            parts = [
                output[1:4],
                Cat(output[4:], output[:2]),
                output.word_select(index, 2),
                output.bit_select(index, 2),
            ]
            m.d[domain] += rng.choice([output, output, *parts]).eq(self.value())
        elif kind == "if":
            for branch in [lambda: m.If(self.value(1).any()), lambda: m.Elif(self.value(1).any()), m.Else]:
                with branch():
                    if rng.random() < 0.7:
                        self.assign(m, domain, output, depth - 1)
        else:
            with m.Switch(self.values[2]):
                for patterns in rng.sample([(0,), (1, 2), (2,), (5,), (6, 7), ("1-1",)], 3):
                    with m.Case(*patterns):
                        if rng.random() < 0.7:
                            self.assign(m, domain, output, depth - 1)
                if rng.random() < 0.5:
                    with m.Default():
                        self.assign(m, domain, output, depth - 1)

    def elaborate(self, platform):
        m = Module()
        for output in self.outputs:
            domain = self.rng.choice(["comb", "sync"])
            for _ in range(self.rng.randint(1, 2)):
                self.assign(m, domain, output)
        m.d.comb += self.mixed[2:4].eq(self.i1)
        m.d.sync += Cat(self.mixed[:2], self.mixed[4:]).eq(self.mixed + self.i3)

        m.submodules.ram = ram = memory.Memory(shape=4, depth=2, init=[5, 9])
        writer = ram.write_port(granularity=2)
        reader = ram.read_port(transparent_for=[writer])
        m.d.comb += [writer.addr.eq(self.i0), writer.en.eq(self.i1), writer.data.eq(self.i3)]
        m.d.comb += [Cat(reader.addr, reader.en).eq(self.i2), self.word.eq(reader.data)]

        m.submodules.rom = rom = memory.Memory(shape=5, depth=8, init=[3, 0, 31, 7, 16])
        rom_reader = rom.read_port(domain="comb")
        m.d.comb += [rom_reader.addr.eq(self.i2), self.constant.eq(rom_reader.data)]
        return m


def as_yosys_writes(folder, rtlil):
    (folder / "flat.il").write_text(rtlil)
    verilog.yosys(["read_rtlil flat.il", "proc -norom", "flatten", "memory_collect", "write_verilog flat.v"], folder)
    return (folder / "flat.v").read_text()


@pytest.mark.parametrize("seed", range(2))
def test_random_statements_mean_what_they_do_in_amaranth(seed, tmp_path):
    again = Jumble(seed)
    rtlil = verilog.rtlil(again, "flat")
    assert (
        differences(tmp_path, again, readable_verilog(Jumble(seed), "readable"), as_yosys_writes(tmp_path, rtlil), 150)
        == []
    )
    assert not [line for line in complaints(tmp_path, "readable.v") if "WIDTH" in line or "Error" in line]
