"""The tables of results as the panel lays them out: titles, and the text of each cell."""

import math
import textwrap
from collections.abc import Callable, Mapping

from coviewer.gui.model.shown_output import signed
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.page import figure
from coviewer.gui.widgets.grid import Titles
from coviewer.review.result_tables import THREE_WAYS, WHOLE_RECORD
from coviewer.review.tables import Columns
from coviewer.study.results.terms import SHARE, WAYS, Term
from coviewer.wording import duration

Layout = tuple[Titles, Titles, Callable[[int, int], str]]
Terms = Mapping[str, Term]

_LETTERS_A_LINE = 13
_NO_FIGURES = ("name", "start_s", "end_s", "clock", "baseline", "uncalibrated", "co_share")
_ELSEWHERE = ("raw_", "rules_", "change_", "hypotension_limit")


def periods_side_by_side(workspace: Workspace, table: Columns, terms: Terms) -> Layout:
    """A column a period. The difference from its baseline follows each value."""
    names = sorted(_figures(table), key=lambda name: terms[name].unit == SHARE)
    if any(table["baseline"]):
        names.insert(names.index("rate_bpm") + 1 + ("co_l_min" in names), "change_co_percent")
    facts: dict[str, Callable[[int], str]] = {
        "From": lambda row: workspace.time_text(table["start_s"][row]),
        "For": lambda row: duration(table["end_s"][row] - table["start_s"][row]),
    }
    if any(table["baseline"]):
        facts["Compared with"] = lambda row: table["baseline"][row]
    texts, periods = list(facts.values()), list(table["name"])

    def cell(line: int, row: int) -> str:
        if line < len(facts):
            return texts[line](row)
        name = names[line - len(facts)]
        value, term = table[name][row], terms[name]
        if name == "change_co_percent":
            return signed(value, term.decimals) if math.isfinite(value) else ""
        changes = table.get(f"change_{name}")
        if changes is None or math.isnan(changes[row]):
            return _text(value, term)
        return f"{_text(value, term)} ({signed(changes[row], term.decimals)})"

    titles = [_title(table, name, terms[name]) for name in names]
    tips = [*[""] * len(facts), *(terms[name].meaning for name in names)]
    return Titles.of([*facts, *titles], tips), Titles.of([*map(_wrapped, periods)], periods), cell


def three_ways(table: Columns, terms: Terms, row: int) -> Layout:
    """One period, raw, after the rules and after review."""
    names, prefixes = [name for name in _figures(table) if name in THREE_WAYS], list(WAYS)

    def cell(line: int, way: int) -> str:
        return _text(table[prefixes[way] + names[line]][row], terms[names[line]])

    titles = [_title(table, name, terms[name]) for name in names]
    tips = [terms[name].meaning for name in names]
    ways = [title.replace(" ", "\n", 1) for title in WAYS.values()]
    return Titles.of(titles, tips), Titles.of(ways), cell


def minute_by_minute(workspace: Workspace, table: Columns, terms: Terms) -> Layout:
    names, starts_s = _figures(table), table["start_s"]
    titles = ["\n".join([*terms[name].title.rsplit(" ", 1), _unit(terms[name])]) for name in names]
    return (
        Titles(len(starts_s), lambda row: workspace.time_text(starts_s[row])),
        Titles.of(titles, [terms[name].meaning for name in names]),
        lambda row, place: _text(table[names[place]][row], terms[names[place]]),
    )


def _figures(table: Columns) -> list[str]:
    """Without a calibration, cardiac output would be a line of dashes."""
    names = [name for name in table if name not in _NO_FIGURES and not name.startswith(_ELSEWHERE)]
    if not any(map(math.isfinite, table["co_l_min"])):
        names.remove("co_l_min")
    return names


def _title(table: Columns, name: str, term: Term) -> str:
    title = ", ".join(filter(None, [term.title, _unit(term)]))
    if name == "hypotension_s":
        return f"Under {table['hypotension_limit_mmhg'][0]:g} mmHg, s"
    return f"  {title}" if name.startswith("hypotension_") else title


def _wrapped(name: str) -> str:
    """A long name keeps its end, where repeated ones differ."""
    lines = textwrap.wrap(name, _LETTERS_A_LINE if name != WHOLE_RECORD else 6)
    return "\n".join(lines if len(lines) <= 3 else [lines[0], f"{lines[1]}…", lines[-1]])


def _unit(term: Term) -> str:
    return "%" if term.unit == SHARE else term.unit


def _text(value: float, term: Term) -> str:
    if term.unit != SHARE:
        return figure(value, f"z.{term.decimals}f")
    # Never rounded to all or nothing.
    return "<1" if 0 < value < 0.005 else ">99" if 0.995 <= value < 1 else f"{100 * value:.0f}"
