"""A simulated patient to explore, and a simulated fault on a real recording."""

from pathlib import Path

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout

from coviewer.gui.features.teaching.classroom import Activity, Classroom
from coviewer.gui.widgets.basic import Choices, having
from coviewer.gui.widgets.question import Question
from coviewer.progress import Progress
from coviewer.review.known_output import KnownOutput
from coviewer.simulation import LIMITS, Catheter, simulate, with_catheter
from coviewer.simulation.faults import FAULTY_CATHETERS
from coviewer.teaching.scratch import Scratch, scratch_of, unlabelled

_FAULTS = {"damping": "A clot: overdamped", "resonance": "An air bubble: underdamped"}


class Exhibit(Activity):
    """A scratch review with a caption."""

    def __init__(self, room: Classroom, captioned: tuple[Scratch, str, str]) -> None:
        scratch, self._title, self._caption = captioned
        super().__init__(room, scratch)

    def begin(self) -> None:
        self.strip.tell(self._title, "Simulated. Edits stay in memory.", self._caption)
        self.strip.offer_controls([self.room.leave_button()])


def open_patient(room: Classroom, scenario: str | Path) -> None:
    def work(progress: Progress) -> tuple[Scratch, str, str]:
        simulation = simulate(scenario, progress=progress)
        return scratch_of(simulation), simulation.title, simulation.description

    room.prepare("the patient", work, Exhibit)


def ask_for_fault(room: Classroom, span_s: tuple[float, float]) -> None:
    kind = Choices("Fault", _FAULTS)
    frequency = _number_field("natural_hz", "Natural frequency", decimals=1, suffix=" Hz")
    damping = _number_field("damping", "Damping ratio", decimals=2, singleStep=0.05)

    def offer(name: str) -> None:
        frequency.setValue(FAULTY_CATHETERS[name].natural_hz)
        damping.setValue(FAULTY_CATHETERS[name].damping)

    def answered() -> None:
        lay_fault(room, Catheter(frequency.value(), damping.value()), span_s)

    kind.chosen.connect(offer)
    offer("damping")
    fields = QFormLayout()
    for field in (kind, frequency, damping):
        fields.addRow(field.accessibleName(), field)
    start, end = map(room.workspace.time_text, span_s)
    prompt = (
        f"From {start} to {end}, the pressure also passes through this catheter. You get a copy "
        "in memory: the recording and its review stay as they are."
    )
    Question(
        room.shell, "Lay a fault over the selection", prompt, fields, answered, "Lay it"
    ).open()


def lay_fault(room: Classroom, catheter: Catheter, span_s: tuple[float, float]) -> None:
    workspace, sound = room.workspace, room.workspace.analysed
    recording = with_catheter(sound.recording, *catheter, *span_s)
    state = unlabelled(recording, sound.decisions)
    state.view |= {"start_s": workspace.viewport.start_s, "span_s": workspace.viewport.span_s}
    before = KnownOutput("CO without the fault", sound.trend.time_s, sound.trend.co_l_min)
    scratch = Scratch(state, before if sound.trend.is_calibrated else None)
    room.enter(Exhibit(room, (scratch, "A faulty catheter", recording.notices[-1])))


def _number_field(name: str, title: str, **properties: object) -> QDoubleSpinBox:
    field = having(QDoubleSpinBox(), accessibleName=title, toolTip=title, **properties)
    field.setRange(*LIMITS[name])
    return field
