"""One reviewer's decisions on one recording, and what follows from them."""
