"""What the parts of one window share, and its work in the background."""
