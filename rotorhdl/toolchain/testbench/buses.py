"""Testbenches for a core behind registers."""

from __future__ import annotations

from collections.abc import Iterator

from ...errors import BadInput
from ...plan.buses import registers as kinds
from ...plan.buses.registers import BYTE_ADDRESS_BITS, WORD_BITS, WORD_BYTES, Register, RegisterMap, Status
from ..readable.names import inert
from .frame import Answer, Body, count

_MOST_STATES = 2000  #: that are read back. Of more, so many are taken, evenly spread.

_WISHBONE = """\
  task access(input is_write, input [31:0] address, input [31:0] data);
    begin
      stir;
      if (noise[0]) tick;
      {{wb_cyc, wb_stb, wb_we, wb_sel}} = {{2'b11, is_write, 4'hf}};
      wb_adr = address[{top}:2];
      wb_dat_w = data;
      settle;
      while (wb_ack !== 1'b1) tick;
      word = wb_dat_r;
      tick;
      {{wb_cyc, wb_stb}} = 2'b00;
    end
  endtask
"""

_AXI = """\
  reg address_taken, data_taken, answered;

  // The data may come after the address, and the response may have to wait.
  task access(input is_write, input [31:0] address, input [31:0] data);
    begin
      s_axil_awaddr = address[{top}:0];
      s_axil_araddr = address[{top}:0];
      {{s_axil_wdata, s_axil_wstrb}} = {{data, 4'hf}};
      {{address_taken, data_taken, answered}} = {{1'b0, !is_write, 1'b0}};
      while (!answered) begin
        stir;
        s_axil_arvalid = !is_write && !address_taken;
        s_axil_awvalid = is_write && !address_taken;
        s_axil_wvalid = !data_taken && (s_axil_wvalid || noise[0]);
        {{s_axil_bready, s_axil_rready}} = noise[2:1];
        settle;
        answered = is_write ? s_axil_bvalid && s_axil_bready : s_axil_rvalid && s_axil_rready;
        insist(answered !== 1'bx, "a response's valid is unknown");
        if (answered) begin
          insist(address_taken && data_taken, "a response came before its request");
          insist((is_write ? s_axil_bresp : s_axil_rresp) == 2'b00, "a response is not OKAY");
        end
        word = s_axil_rdata;
        if ((s_axil_arvalid && s_axil_arready) || (s_axil_awvalid && s_axil_awready)) address_taken = 1'b1;
        if (s_axil_wvalid && s_axil_wready) data_taken = 1'b1;
        tick;
      end
    end
  endtask
"""

_MASTERS = {"wishbone": _WISHBONE, "axi": _AXI}

_TASKS = """\
  reg [31:0] word;  // What the last access read.
  reg [63:0] number;

{master}
  // Addresses are in bytes. A register of two words has its low one first.
  task put(input [31:0] address, input two_words, input [63:0] value);
    begin
      access(1'b1, address, value[31:0]);
      if (two_words) access(1'b1, address + 32'd4, value[63:32]);
    end
  endtask

  task verify(input [31:0] address, input two_words, input [63:0] wanted);
    begin
      access(1'b0, address, 32'd0);
      number = {{32'd0, word}};
      if (two_words) begin
        access(1'b0, address + 32'd4, 32'd0);
        number[63:32] = word;
      end
      if (number !== wanted)
        $fatal(1, "FAIL: the register at 0x%0h is %0d, not %0d, at clock %0d", address, number, wanted, clocks);
    end
  endtask

  task await_status(input [31:0] wanted);
    begin
      word = 32'd0;
      while (word !== wanted) begin
        access(1'b0, 32'h{status:x}, 32'd0);
        insist((word & 32'd{overflow}) === 32'd0, "status shows an overflow, or is unknown");
      end
    end
  endtask

  task reset;
    begin
      rst = 1'b1;
      tick;
      rst = 1'b0;
      await_status(32'd{idle});
      insist(!irq, "irq is set after a reset");
    end
  endtask

  task run_until_done;
    begin
      access(1'b1, 32'h{control:x}, 32'd1);
      await_status(32'd{done});
      insist(irq, "irq is clear, though the run is done");
    end
  endtask
"""


def bus_body(bus: str, registers: RegisterMap, answer: Answer) -> Body:
    """For the part called ``bus``. Raises :class:`BadInput` if the run changes nothing that a register shows."""
    (identity,), (control,), (status,), (refused,) = map(
        registers.of, (kinds.IDENTITY, kinds.CONTROL, kinds.STATUS, kinds.REFUSED)
    )
    tasks = _TASKS.format(
        master=_MASTERS[bus].format(top=registers.address_bits + BYTE_ADDRESS_BITS - 1),
        status=status.address,
        control=control.address,
        overflow=int(Status.OVERFLOW),
        idle=int(Status.IDLE),
        done=int(Status.DONE | Status.IDLE),
    )
    states = list(_states(registers, answer))
    if not states and not any(answer.instalments[-1].tallies.values()):
        raise BadInput("--testbench would have nothing to check, since no chip leaves in this run; give more --chips")

    run = ["reset;", _call("verify", identity, registers.identity)]
    for instalment in answer.instalments:
        run += [_call("put", each, instalment.chips.get(str(each.owner), 0)) for each in registers.of(kinds.CHIPS)]
        run.append("run_until_done;")
        run += [_call("verify", each, instalment.tallies[str(each.owner)]) for each in registers.of(kinds.TALLY)]
    run += [_call("verify", each, 0) for each in registers.of(kinds.CHIPS)]
    run += states[:: -(-len(states) // _MOST_STATES) or 1]
    run.append(_call("verify", refused, 0))

    which = "every state" if len(states) <= _MOST_STATES else "states from all over the network"
    about = (
        f"It writes the chips, starts the run and waits for its end. It checks irq and every tally, and at last "
        f"{which}. Then it resets the core, and does all that again."
    )
    overhead = 2 * (len(answer.instalments) + 2) * (1000 + 64 * len(answer.states)) + 100 * len(run)
    return Body(about, tasks, ["repeat (2) begin", *(f"  {line}" for line in run), "end"], pace=32, overhead=overhead)


def _states(registers: RegisterMap, answer: Answer) -> Iterator[str]:
    for register in registers.of(kinds.ROTOR):
        yield _call("verify", register, answer.states[str(register.owner)])
    if sites := registers.sites:
        for row in range(sites.height):
            for column in range(sites.width):
                if (site := f"{sites.x + column},{sites.y + row}") in answer.states:
                    address = sites.address + row * sites.stride + column * WORD_BYTES
                    yield _call("verify", Register(kinds.ROTOR, site, address, sites.bits), answer.states[site])


def _call(task: str, register: Register, value: int) -> str:
    two_words = int(register.bits > WORD_BITS)
    return f"{task}(32'h{register.address:x}, 1'b{two_words}, {count(value)});  // {inert(register.name)}"
