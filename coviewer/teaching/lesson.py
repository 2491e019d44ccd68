"""A lesson, and reading one from its TOML file. Nothing in the file is ever run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.analysis.settings import Settings
from coviewer.bundled import resource_path
from coviewer.errors import CoviewerError
from coviewer.recording import Recording, parse_time
from coviewer.simulation import scenario_names, toml_values
from coviewer.simulation.limits import checked
from coviewer.simulation.toml_values import Table
from coviewer.teaching.tasks import Choose, Click, Gate, Task

LESSON_PANELS = ("one_beat", "flush_test", "agreement", "haemodynamics", "quality", "method")
_BESIDE = ("ecg", "trend")
_SOURCES = ("scenario", "recording", "review")
_TOP_KEYS = ("title", "summary", *_SOURCES, "references", "settings", "step")
_TASKS = ("click", "exclude", "include", "choose")
_STEP_KEYS = (
    *("text", "view", "cursor", "episode", "panel", "settings", "scale", "beside", "conceal"),
    *("answer", *_TASKS, "right", "wrong"),
)
_MOST_ANSWERS = 5
_SCALE_LIMITS_MMHG = (-100, 500)
_NO_CLOCK = Recording("a lesson", ())


class Answer(NamedTuple):
    text: str
    reply: str
    is_right: bool


@dataclass(frozen=True)
class Step:
    text: str
    view_s: tuple[float, float] | None
    cursor_s: float | None
    episode: str
    """The kind of the episode to select: at the cursor, or where a correct click lands."""
    panel: str
    settings: dict[str, Any]
    answers: tuple[Answer, ...]
    task: Task | None
    right: str
    wrong: str
    scale_mmhg: tuple[float, float] | None
    beside: tuple[str, ...]
    """What shares the screen with the pressure in presentation mode: `ecg`, `trend` or both."""
    conceals: bool
    """Whether the marks, the episodes and the panel wait for the answer."""


@dataclass(frozen=True)
class Lesson:
    path: Path
    title: str
    summary: str
    source: str
    """`scenario`, `recording` or `review`."""
    subject: str | Path
    """A bundled scenario's name, or a file."""
    references: Path | None
    settings: dict[str, Any]
    steps: tuple[Step, ...]


def bundled_lessons() -> dict[str, Path]:
    """By name, in teaching order, which is the number that starts each file's name."""
    paths = sorted(resource_path("lessons").glob("*.toml"))
    return {path.stem.partition("-")[2]: path for path in paths}


def read_lesson(lesson: str | Path) -> Lesson:
    """A bundled lesson by name, or any other by its path."""
    bundled = bundled_lessons()
    path = bundled.get(str(lesson), Path(lesson))
    document = toml_values.read(path, "lesson", lesson, bundled)
    with toml_values.within(path.name):
        return _lesson(path, document)


def _lesson(path: Path, document: Table) -> Lesson:
    toml_values.only(document, _TOP_KEYS)
    sources = [key for key in _SOURCES if key in document]
    if len(sources) != 1:
        raise CoviewerError("name exactly one of scenario, recording and review, above the steps.")
    source, subject = sources[0], _file_name(document, sources[0])
    is_bundled = source == "scenario" and subject in scenario_names()
    references = _file_name(document, "references") if "references" in document else None
    steps = []
    for number, (_, table) in enumerate(toml_values.entries(document, "step"), 1):
        with toml_values.within(f"step {number}"):
            steps.append(_step(table))
    if not steps:
        raise CoviewerError("there are no steps. Head each with [[step]].")
    return Lesson(
        path=path,
        title=_text(document, "title") or path.stem,
        summary=_text(document, "summary"),
        source=source,
        subject=subject if is_bundled else path.parent / subject,
        references=path.parent / references if references else None,
        settings=_settings(document, "settings"),
        steps=tuple(steps),
    )


def _step(table: Table) -> Step:
    toml_values.only(table, _STEP_KEYS)
    if len(asked := [key for key in ("answer", *_TASKS) if key in table]) > 1:
        raise CoviewerError(f"it has both {asked[0]} and {asked[1]}. Ask one thing in a step.")
    task = _task(table)
    if task is None and table.keys() & {"right", "wrong"}:
        raise CoviewerError(f"right and wrong reply to a task. Add one of: {', '.join(_TASKS)}.")
    if table.get("conceal") is True and not asked:
        raise CoviewerError("conceal lasts until the answer. Add answers or a task.")
    if "episode" in table and not table.keys() & {"cursor", "click"}:
        raise CoviewerError("episode needs a cursor: a time inside that episode.")
    return Step(
        text=toml_values.text("text", toml_values.required(table, "text")),
        view_s=_span_s(table, "view") if "view" in table else None,
        cursor_s=_seconds("cursor", table["cursor"]) if "cursor" in table else None,
        episode=_text(table, "episode"),
        panel=toml_values.choice("panel", table["panel"], LESSON_PANELS)
        if "panel" in table
        else "",
        settings=_settings(table, "settings"),
        answers=_answers(table),
        task=task,
        right=_text(table, "right"),
        wrong=_text(table, "wrong"),
        scale_mmhg=_scale_mmhg(table["scale"]) if "scale" in table else None,
        beside=_beside(table.get("beside", list(_BESIDE))),
        conceals=_truth(table, "conceal"),
    )


def _scale_mmhg(ends: object) -> tuple[float, float]:
    if not isinstance(ends, list) or len(ends) != 2:
        raise CoviewerError("scale takes two pressures in mmHg, as in scale = [40, 140].")
    low, high = (checked("scale", end, _SCALE_LIMITS_MMHG) for end in ends)
    if high < low + 1:
        raise CoviewerError(f"scale ends at {high:g} mmHg. It must end well above {low:g}.")
    return low, high


def _beside(names: object) -> tuple[str, ...]:
    if not isinstance(names, list):
        raise CoviewerError('beside takes a list, as in beside = ["trend"], or [] for nothing.')
    return tuple(toml_values.choice("beside", name, _BESIDE) for name in names)


def _truth(table: Table, key: str) -> bool:
    if not isinstance(value := table.get(key, False), bool):
        raise CoviewerError(f"{key} must be true or false, not {value!r}.")
    return value


def _task(table: Table) -> Task | None:
    if "click" in table:
        return Click(*_span_s(table, "click"))
    for key in table.keys() & {"include", "exclude"}:
        return Gate(*_span_s(table, key), counts=key == "include")
    if "choose" not in table:
        return None
    if len(chosen := _settings(table, "choose")) != 1:
        raise CoviewerError('choose takes one setting, as in choose = { estimator = "map" }.')
    return Choose(*chosen.popitem())


def _answers(table: Table) -> tuple[Answer, ...]:
    entries = table.get("answer", [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise CoviewerError("head each answer with [[step.answer]], in double brackets.")
    answers = []
    for number, entry in enumerate(entries, 1):
        with toml_values.within(f"answer {number}"):
            toml_values.only(entry, ("text", "reply", "right"))
            text = toml_values.text("text", toml_values.required(entry, "text"))
            answers.append(Answer(text, _text(entry, "reply"), _truth(entry, "right")))
    if answers and not any(answer.is_right for answer in answers):
        raise CoviewerError("no answer is right. Add 'right = true' to one.")
    if len(answers) > _MOST_ANSWERS:
        raise CoviewerError(f"there is room for {_MOST_ANSWERS} answers, not {len(answers)}.")
    return tuple(answers)


def _settings(table: Table, key: str) -> dict[str, Any]:
    given = table.get(key, {})
    if not isinstance(given, dict) or any(isinstance(v, dict | list) for v in given.values()):
        raise CoviewerError(f'write {key} as in {key} = {{ estimator = "map" }}.')
    with toml_values.within(key):
        Settings().changed(**given)
    return dict(given)


def _span_s(table: Table, key: str) -> tuple[float, float]:
    ends = table[key]
    if not isinstance(ends, list) or len(ends) != 2:
        raise CoviewerError(f'{key} takes two times, as in {key} = [60, "0:01:30"].')
    start_s, end_s = (_seconds(key, end) for end in ends)
    if end_s <= start_s:
        raise CoviewerError(f"{key} ends at {end_s:g} s. It must end after {start_s:g} s.")
    return start_s, end_s


def _seconds(key: str, time: object) -> float:
    with toml_values.within(key):
        return parse_time(str(time), _NO_CLOCK)


def _text(table: Table, key: str) -> str:
    return toml_values.text(key, table.get(key, ""))


def _file_name(table: Table, key: str) -> str:
    """Unlike in prose, its spaces count. Either kind of slash parts folders, on any system."""
    if not _text(table, key) or "\0" in table[key]:
        raise CoviewerError(f"{key} must be a name, not {table[key]!r}.")
    return str(table[key]).strip().replace("\\", "/")
