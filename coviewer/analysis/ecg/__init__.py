"""QRS marks and the quality of the ECG. SciPy and sleepecg load with the first analysis."""

from coviewer.analysis.ecg.analysis import EcgAnalysis, analyse_ecg, ecgsqi_parts
from coviewer.analysis.ecg.sqi import SQI_WINDOW_S, SqiParts

__all__ = ["SQI_WINDOW_S", "EcgAnalysis", "SqiParts", "analyse_ecg", "ecgsqi_parts"]
