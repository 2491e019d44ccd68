"""The column beside the waveform: the readout, what is selected, and the lists."""
