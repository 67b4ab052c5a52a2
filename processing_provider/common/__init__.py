"""What the Processing algorithms share: parameters, reading inputs, writing and styling outputs."""
