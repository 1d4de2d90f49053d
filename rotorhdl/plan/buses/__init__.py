"""The registers of a core on a bus, described once for the gateware, for software and for the manual."""
