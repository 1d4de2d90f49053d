"""Verilog for people to read, written from Amaranth's statements rather than from a netlist.

``hierarchy`` finds the modules and their ports. ``lowering`` turns Amaranth's values into ``expressions`` of exact
widths, ``printing`` turns those into text, and ``module`` lays out one module. ``library`` merges equal modules.
"""
