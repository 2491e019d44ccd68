"""What is left to decide: the places in doubt, their order, and what an answer does."""
