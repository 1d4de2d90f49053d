"""Where chips are routed: the model, a simulator or a board; and the lockstep comparison."""
