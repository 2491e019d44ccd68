"""What a review says in the end, and labels that come from elsewhere."""
