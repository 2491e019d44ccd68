"""The report's sections. Each is a function of the findings, and gives None if it has no data."""

from coviewer.study.evaluate.sections import (
    combined,
    drugs,
    factors,
    jansen,
    mukkamala,
    overview,
    records,
    reviewed,
    summary,
    sun,
    thesis,
)

SECTIONS = (
    summary.section,
    overview.section,
    reviewed.section,
    sun.section,
    thesis.section,
    factors.section,
    combined.section,
    jansen.section,
    mukkamala.section,
    drugs.section,
    records.section,
)
