"""The kinds of episode that code relies on. resources/vocabulary.toml has their titles and keys."""

FLUSH = "flush"
DAMPING = "damping"
OCCLUSION = "occlusion"
ZEROING = "zeroing"
