"""Verilog testbenches that check an exported part against the golden model's answer."""
