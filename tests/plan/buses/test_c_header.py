"""The C header compiles without a warning, whatever the names, and says what the JSON says."""

import json
import re
import subprocess

import pytest

from rotorhdl import Network
from rotorhdl.plan.buses.c_header import as_c_header, identifiers
from rotorhdl.plan.buses.registers import RegisterMap
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.state_map import SiteMap, VertexMap, VertexState
from tests.support import system_tool

NAMES = [
    *("a b", "a_b", "A-B", "a__b", "a_b_2", "1,0", "-1,0", "m1,0", "é", "ü", "_"),
    *("int", "class", "NULL", "BITS"),
    *("*/ #error", "/*", "// x\\", "x\n#error", "??/", "*??/\n/", "\u202e"),
    *("long" * 30 + "a", "long" * 30 + "b"),
]
NETWORK = Network.from_rotors({name: ["*/"] for name in NAMES}, inputs={"a b": 1}, outputs={"*/": 1}, name="*/ ??/")
ROTORS = VertexMap(tuple(VertexState(name, i, states=2 + i) for i, name in enumerate(NAMES)))
SITES = SiteMap(width=5, height=3, stride=8, origin=(-2, -1), states=4)

WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]
COMPILERS = {"c": ["gcc", "-std=c99"], "c++": ["g++", "-std=c++11", "-Wold-style-cast"]}

PROGRAM = """
#include "one.h"
#include "one.h"
#include "two.h"
#include <stdio.h>

static void show(uint64_t value) { unsigned long long wide = value; printf("%llu\\n", wide); }

int main(void)
{
    uint32_t words[4] = {0, 0, 0, 0};
    one_write(words, 4, 48, UINT64_C(0x500000007));
    one_write(words, 0, 1, 1);
    if (words[1] != 7 || words[2] != 5 || one_read(words, 4, 48) != UINT64_C(0x500000007)) return 1;
    if (one_read(words, 0, 1) != 1 || ONE_STATUS_DONE + 2 * ONE_STATUS_IDLE + 4 * ONE_STATUS_OVERFLOW != 21) return 2;
    SHOW
    return 0;
}
"""


def test_every_name_gets_an_identifier_of_its_own():
    ends = identifiers([f"rotor.{name}" for name in NAMES])
    assert len({end[:45] for end in ends}) == len(NAMES)
    assert all(re.fullmatch("[A-Z0-9]+(_[A-Z0-9]+)*", end) for end in ends)
    assert ends[NAMES.index("a_b_2")] == "ROTOR_A_B_2"


@pytest.mark.slow
@pytest.mark.parametrize("language", COMPILERS)
def test_two_headers_compile_together_and_agree_with_the_json(language, tmp_path):
    plan = FabricPlan(NETWORK)
    one, two = RegisterMap(plan, NAMES, ["*/"], ROTORS), RegisterMap(plan, [], ["*/"], SITES)
    header = as_c_header(one, "one")
    (tmp_path / "one.h").write_text(header)
    (tmp_path / "two.h").write_text(as_c_header(two, "_2$x"))

    written, sites = json.loads(one.as_json()), json.loads(two.as_json())["sites"]
    expected = {"ONE_IDENTITY": int(written["identity"], 16), "ONE_SIZE": written["size"], "ONE_FORMAT": 1}
    expected["CORE_2_X_SITE(1 + 1, 1)"] = sites["address"] + 2 * sites["stride"] + 4 * 4
    # A reader finds a register's macro by the name in its comment.
    for end, owner in re.findall(r"^#define ONE_ADDRESS_(\w+) \w+(?: /\* (.*) \*/)?$", header, re.MULTILINE):
        kind = end.partition("_")[0].lower()
        register = written["registers"].pop(f"{kind}.{json.loads(owner)}" if owner else kind)
        expected |= {f"ONE_ADDRESS_{end}": register["address"], f"ONE_BITS_{end}": register["bits"]}
    assert written["registers"] == {}

    (tmp_path / "main.c").write_text(PROGRAM.replace("SHOW", "\n".join(f"    show({macro});" for macro in expected)))
    compiler, *flags = COMPILERS[language]
    subprocess.run([system_tool(compiler), "-x", language, *flags, *WARNINGS, "main.c"], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.out"], text=True)
    assert dict(zip(expected, map(int, printed.split()), strict=True)) == expected
