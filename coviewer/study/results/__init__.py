"""The tables of results as people read them: their words, the method, and the workbook."""
