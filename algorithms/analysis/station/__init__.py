"""One gauge's own depth-duration-frequency model."""
