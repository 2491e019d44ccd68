"""`coviewer evaluate`: the papers' analyses, repeated on a cohort.

`measure` works on one record, in a worker. `findings` pools what it returns, each module of
`sections` turns that into tables and figures, and `report` writes them.
"""
