"""`coviewer evaluate`: the papers' analyses, repeated on a cohort.

`measure` works on one record, in a worker. `findings` pools what it returns, `conclusions` puts
it in words, each module of `sections` turns it into tables and figures, and `report` writes them.
"""
