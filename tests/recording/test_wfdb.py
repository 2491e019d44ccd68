import numpy as np
import pytest
import wfdb

from coviewer.recording import open_recording


@pytest.mark.parametrize(
    "name",
    [
        "formats/03700181",
        "formats/041s",
        "formats/mixedsignals",
        "mimic/3975656_0015",
        "mimic4/83404654_0020",
        "challenge2015/a170s",
        "beats-annotated/mgh002",
        "mock-loop/normal",
    ],
)
def test_real_records_read_as_the_wfdb_package_reads_them(data, name):
    expected = wfdb.rdrecord(str(data / name), smooth_frames=False)
    recording = open_recording(data / name)
    assert [channel.name for channel in recording.channels] == expected.sig_name
    assert recording.abp.name in ("ABP", "ART")
    for channel, samples in zip(recording.channels, expected.e_p_signal, strict=True):
        assert channel.sample_count == samples.size
        np.testing.assert_array_equal(channel.read(0, samples.size), samples.astype(np.float32))
        np.testing.assert_array_equal(channel.read(333, 1778), samples[333:1778].astype(np.float32))
