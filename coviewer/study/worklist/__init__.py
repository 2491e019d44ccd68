"""A study's records, who is to review which, and how far each has got."""
