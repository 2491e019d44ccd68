"""Text files and spreadsheets as people save them: encodings, cells, numbers and dates."""
