"""From the points that the engine asks for to their values and violations."""
