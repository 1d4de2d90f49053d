"""The benchmark of graph files sees a load's memory, however much the process that starts it has used."""

import numpy as np
import pytest

from sim.bench import graph_files


@pytest.mark.slow
def test_a_parents_peak_is_not_taken_for_the_childs():
    ballast = np.ones(600_000_000, np.uint8)
    child = graph_files._in_new_process(graph_files._used)
    assert 0 < child.megabytes < ballast.nbytes / 1e6
