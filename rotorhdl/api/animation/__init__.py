"""Recording a run, for :func:`rotorhdl.animate`."""
