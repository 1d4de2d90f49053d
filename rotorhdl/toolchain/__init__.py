"""The outside tools: finding and running them, the cache, Verilog, simulators, bitstreams and proofs."""
