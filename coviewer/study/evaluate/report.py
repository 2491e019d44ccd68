"""Writes the sections as CSV files and one HTML page that needs no other file."""

import base64
import io
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path

from pandas.api.types import is_numeric_dtype

from coviewer.study.evaluate.content import (
    PAPER_PREFIX,
    Item,
    Picture,
    Section,
    Sentences,
    Table,
    tables_of,
)
from coviewer.study.evaluate.headings import cell_text, heading
from coviewer.study.files import drafting
from coviewer.study.spreadsheet import write_csv

REPORT_NAME = "report.html"

_DPI = 150
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
  max-width: 70rem; margin: 2rem auto; padding: 0 1.5rem; }
h1 { font-size: 1.7rem; margin-bottom: .3rem; overflow-wrap: anywhere; }
h2 { font-size: 1.25rem; margin-top: 2.8rem; padding-top: .8rem; border-top: 2px solid #1c2330; }
p, figcaption { max-width: 52rem; }
nav a { color: #0b62a4; margin-right: 1rem; white-space: nowrap; }
figure { margin: 1.6rem 0; overflow-x: auto; break-inside: avoid; }
figure:not(:has(img, table, ul)) { margin-top: -1.4rem; }
figcaption { color: #4a5568; font-size: .9rem; margin: .3rem 0; }
code { white-space: nowrap; }
img { max-width: 100%; }
table { border-collapse: collapse; font-size: .86rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .55rem; text-align: left; }
th { font-weight: 600; vertical-align: bottom; line-height: 1.25; }
th small { display: block; font-weight: 400; color: #4a5568; }
thead { border-bottom: 1px solid #1c2330; }
td { border-bottom: 1px solid #e3e7ed; vertical-align: top; }
.findings { list-style: none; max-width: 52rem; padding: 0; margin: 0; }
.findings li { margin: 0 0 .8rem; }
.findings strong { display: block; font-size: 1.05rem; }
h2#section-0 { margin-top: 1.4rem; }
.number { text-align: right; }
td.number { white-space: nowrap; }
.paper { background: #f6f1e4; font-style: italic; }
"""


def write_report(
    title: str, opening: Sequence[str], sections: Sequence[Section], out: Path
) -> None:
    """The first section is the summary, and stands before the links to the others."""
    for table in tables_of(sections):
        columns = {name: table.frame[name].to_numpy() for name in table.frame}
        write_csv(out / f"{table.name}.csv", columns)
    with drafting(out / REPORT_NAME) as draft:
        page = "\n".join(_page(title, opening, sections))
        draft.write_text(page, "utf-8", errors="backslashreplace")


def _page(title: str, opening: Sequence[str], sections: Sequence[Section]) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>"
    yield f"<h1>{escape(title)}</h1>"
    yield from map(_item, opening)
    for number, section in enumerate(sections):
        yield f'<h2 id="section-{number}">{escape(section.title)}</h2>'
        yield from map(_item, section.items)
        if number == 0:
            yield _links(sections)
    yield "</body></html>\n"


def _links(sections: Sequence[Section]) -> str:
    links = [
        f'<a href="#section-{number}">{escape(section.title)}</a>'
        for number, section in enumerate(sections)
    ]
    return f"<nav>{' '.join(links[1:])}</nav>"


def _item(item: Item) -> str:
    if isinstance(item, str):
        return f"<p>{escape(item)}</p>"
    caption = escape(item.caption)
    if isinstance(item, Picture):
        return f"<figure>{_image(item)}<figcaption>{caption}</figcaption></figure>"
    caption += f" <code>{item.name}.csv</code>"
    if isinstance(item, Sentences):
        return f"<figure>{_sentences(item)}<figcaption>{caption}</figcaption></figure>"
    return f"<figure><figcaption>{caption}</figcaption>{_table(item)}</figure>"


def _sentences(sentences: Sentences) -> str:
    entries = (
        f"<li><strong>{escape(finding)}</strong> {escape(evidence)}</li>"
        for finding, evidence in sentences.frame.itertuples(index=False)
    )
    return f'<ul class="findings">{"".join(entries)}</ul>'


def _image(picture: Picture) -> str:
    png = io.BytesIO()
    picture.figure.savefig(png, format="png", dpi=_DPI)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    width = round(96 * picture.figure.get_figwidth())
    return f'<img alt="{escape(picture.caption)}" width="{width}" src="{source}">'


def _table(table: Table) -> str:
    columns = list(table.frame.columns if table.shown is None else table.shown)
    if not columns:
        return ""
    styles = [
        ("paper " if name.startswith(PAPER_PREFIX) else "")
        + ("number" if is_numeric_dtype(table.frame[name]) else "text")
        for name in columns
    ]
    head = "".join(
        f'<th class="{style}">{escape(title)}<small>{escape(unit)}&nbsp;</small></th>'
        for style, (title, unit, _) in zip(styles, map(heading, columns), strict=True)
    )
    body = "\n".join(
        "<tr>{}</tr>".format(
            "".join(
                f'<td class="{style}">{escape(cell_text(name, value))}</td>'
                for style, name, value in zip(styles, columns, row, strict=True)
            )
        )
        for row in table.frame[columns].itertuples(index=False)
    )
    return f"<table><thead>{_whose(columns)}<tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _whose(columns: Sequence[str]) -> str:
    """A row above the headings that tells the cohort's figures from the paper's."""
    is_papers = [name.startswith(PAPER_PREFIX) for name in columns]
    cells = (
        f'<th colspan="{len(list(run))}"'
        + (' class="paper">The paper’s own figures' if theirs else ">This cohort")
        + "</th>"
        for theirs, run in groupby(is_papers)
    )
    return f"<tr>{''.join(cells)}</tr>" if any(is_papers) else ""
