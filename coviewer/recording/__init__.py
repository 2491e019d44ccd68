"""Reading recordings, and the tables that go with them."""

from coviewer.recording.model import Channel, Recording
from coviewer.recording.opening import from_arrays, open_recording

__all__ = ["Channel", "Recording", "from_arrays", "open_recording"]
