"""A folder for each feature, with one `install(shell)`. No feature imports another."""
