"""Keeping a span as a period, changing one, and laying periods around events."""

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit

from coviewer.errors import CoviewerError
from coviewer.gui.features.results.events import has_events
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import label
from coviewer.gui.widgets.question import Question
from coviewer.recording.tables.times import duration_s
from coviewer.review import periods
from coviewer.review.decisions import Period
from coviewer.review.editing import with_rows
from coviewer.review.spans import span_between
from coviewer.wording import counted

PERIODS = Section("Analysis/Periods and events", "extras")


@PERIODS.command("add-period", "Keep as a period…", "P")
def add_period(shell: Shell) -> None:
    """Name the selected span, or what is in view, to compare it with others and to export it."""
    workspace, viewport = shell.workspace, shell.workspace.viewport
    is_span = workspace.selection.span_s or workspace.selection.episode
    span_s = (is_span and workspace.selected_span_s) or (viewport.start_s, viewport.end_s)
    span, known = span_between(workspace.state.recording.abp, *span_s), workspace.state.decisions
    same = [period for period in known.periods if period[:2] == span]
    name = f"Period {len(known.periods) + 1}" if known.periods else "Baseline"
    ask_period(shell, same[0] if same else Period(*span, name, not known.periods))


def ask_period(shell: Shell, period: Period) -> None:
    """Changes the period if the review has it, and otherwise adds it."""
    workspace, abp = shell.workspace, shell.workspace.state.recording.abp
    is_new = period not in workspace.state.decisions.periods
    edges_s = [sample / abp.fs_hz for sample in period[:2]]
    form = QFormLayout()
    name = _field(form, "Name", period.name)
    edges = [
        _field(form, title, workspace.time_text(time_s, 1).removesuffix(".0"))
        for title, time_s in zip(("From", "To"), edges_s, strict=True)
    ]
    offered = [field.text() for field in edges]
    baseline = QCheckBox("A baseline: later periods are compared with it")
    baseline.setChecked(period.is_baseline)
    form.addRow("", baseline)
    if is_new:
        name.textEdited.connect(
            lambda text: baseline.setChecked(periods.sounds_like_baseline(text))
        )

    def keep() -> None:
        # A time that was left alone keeps its sample, which its text has rounded.
        times_s = [
            time_s if field.text() == text else workspace.read_time(field.text())
            for field, text, time_s in zip(edges, offered, edges_s, strict=True)
        ]
        others = with_rows(workspace.state.decisions, "periods", remove=[period])
        span = span_between(abp, *times_s)
        decisions = periods.add_period(others, name.text(), span, baseline.isChecked())
        workspace.edit("Add period" if is_new else "Change period", lambda: decisions)
        if is_new and len(decisions.periods) == 2:
            _show_results(shell)

    prompt = "Panels > Results shows the periods side by side."
    Question(shell, "Period", prompt, form, keep, "Keep").open()
    name.selectAll()


@PERIODS.command("periods-around", "Lay periods around events…", when=has_events)
def add_periods_around(shell: Shell) -> None:
    """A baseline before each event, and a period after it."""
    workspace, form = shell.workspace, QFormLayout()
    words = _field(form, "Events whose text holds", "")
    words.setPlaceholderText("anything")
    form.addRow("", found := label(role="muted"))
    before, after = _field(form, "Before each", "5 min"), _field(form, "After each", "5 min")

    def count() -> None:
        found.setText(_found(workspace, words.text()))

    def lay() -> None:
        state, lengths_s = workspace.state, (_length_s(before.text()), _length_s(after.text()))
        abp = state.recording.abp
        decisions = periods.add_periods_around(state.decisions, abp, words.text(), *lengths_s)
        added = len(decisions.periods) - len(state.decisions.periods)
        workspace.edit(f"Add {counted(added, 'period')} around events", lambda: decisions)
        _show_results(shell)

    words.textChanged.connect(count)
    count()
    prompt = "The period after each event is compared with the one before it."
    Question(shell, "Periods around events", prompt, form, lay, "Add").open()


def remove(workspace: Workspace, period: Period) -> None:
    decisions = with_rows(workspace.state.decisions, "periods", remove=[period])
    workspace.edit("Remove period", lambda: decisions)


def _found(workspace: Workspace, words: str) -> str:
    decisions = workspace.state.decisions
    count = len(periods.events_with(decisions, words))
    return f"{count:,} of {counted(len(decisions.events), 'event')}"


def _length_s(text: str) -> float:
    """A plain number is refused: 5 could mean minutes or seconds."""
    if text.strip() in ("", "0"):
        return 0.0
    if (length_s := duration_s(text)) is None:
        raise CoviewerError(f"{text!r} is no length of time. Give its unit, as in 5 min or 30 s.")
    return length_s


def _field(form: QFormLayout, title: str, text: str) -> QLineEdit:
    form.addRow(title, field := QLineEdit(text))
    return field


def _show_results(shell: Shell) -> None:
    """There is now something to compare."""
    if not (shell.workspace.is_blind or shell.workspace.look.is_presenting):
        shell.panels.show("results")
