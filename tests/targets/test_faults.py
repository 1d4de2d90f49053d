import pytest

import rotorhdl
from rotorhdl import Faults
from tests.support import ELECTRIC

CHIPS = 4000


@pytest.mark.parametrize("kind", ["upset", "misroute", "overwrite"])
def test_the_certificate_notices_and_the_papers_bound_holds(kind):
    truth, refused = rotorhdl.run(ELECTRIC, CHIPS), 0
    for seed, rate in enumerate([0, *[None] * 12, *[0.001, 0.01, 0.1] * 4]):
        result = rotorhdl.run(ELECTRIC, CHIPS, on="rtl", faults=Faults(kind, rate), seed=seed)
        faults = result.how["faults"]["count"]
        assert result.certified == ((result.outputs, dict(result.rotors)) == (truth.outputs, dict(truth.rotors)))
        assert sum(result.outputs.values()) == CHIPS
        # Section 4.3: c, and for each fault d/4, d/2 or c again, with d = 4.
        papers = 2 * (1.7 + faults * {"upset": 1, "misroute": 2, "overwrite": 1.7}[kind]) / CHIPS
        assert abs(result.estimate - 0.8) <= result.bound <= papers * (1 + 1e-9)
        refused += not result.certified
    assert refused >= 15


def test_the_grid_degrades_gently_and_the_counter_does_not():
    def worst(spec):
        exact = rotorhdl.analyze(spec).exact
        runs = [rotorhdl.run(spec, CHIPS, on="rtl", faults=Faults("upset", 0.005), seed=seed) for seed in range(6)]
        return max(abs(result.estimate / exact - 1) for result in runs)

    assert worst(ELECTRIC) < 0.005
    assert worst("counter:10") > 0.2


def test_faults_are_seeded():
    first, again = (rotorhdl.run(ELECTRIC, CHIPS, on="rtl", faults=Faults("misroute", 0.1), seed=5) for _ in range(2))
    assert (first.outputs, dict(first.rotors)) == (again.outputs, dict(again.rotors))
