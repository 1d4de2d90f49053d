"""Network + options -> plan: every size and address that the gateware, the cycle models and the host share."""
