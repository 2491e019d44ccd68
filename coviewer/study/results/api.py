"""`coviewer.export_results`. openpyxl is loaded only when it is called."""

from pathlib import Path

from coviewer.review.review import PathLike, Review, as_path, state_of


def export_results(review: Review, path: PathLike) -> Path:
    """Write a review's results as one workbook, as File > Export results does.

    Its sheets are `summary`, `periods`, `minutes`, `events` and `method`.

    Parameters
    ----------
    review
        From `open_review`.
    path
        It must end in `.xlsx`. A file that is there is replaced.

    Returns
    -------
    pathlib.Path
        Where the workbook is.

    Examples
    --------
    >>> path = coviewer.export_results(review, "patient-results.xlsx")
    >>> pandas.read_excel(path, "periods")
    """
    from coviewer.study.results.workbook import write_workbook

    state, place = state_of(review), as_path(path)
    write_workbook(state.result, state.reviewer, place)
    return place
