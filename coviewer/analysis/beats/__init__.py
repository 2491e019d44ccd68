"""Finding and measuring beats."""
