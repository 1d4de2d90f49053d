"""A core behind 32-bit registers.

    Wishbone or AXI4-Lite ──► bridge ──► RegisterFile ──► Runner ──► Core

A bridge knows its bus and no register. The register file and the runner know no bus.
"""
