"""The report's sections. Each is a function of the findings, and gives None if it has no data."""

from coviewer.study.evaluate.sections import (
    combined,
    drugs,
    jansen,
    mukkamala,
    overview,
    records,
    reviewed,
    sun,
    thesis,
)

SECTIONS = (
    overview.section,
    reviewed.section,
    sun.section,
    thesis.section,
    combined.section,
    jansen.section,
    mukkamala.section,
    drugs.section,
    records.section,
)
