"""How often the pooled kappa's 95% interval holds the truth, for made-up reviewers.

python -m tests.benchmarks.agreement_coverage
"""

import numpy as np

from coviewer.study.agree.intervals import SubjectSums
from coviewer.study.raters.kappa import cohen_kappa, cohen_sums


def coverage(subjects, studies, seed):
    """Subjects differ in their share of artifact, and in how often the two reviewers err."""
    rng = np.random.default_rng(seed)

    def subject():
        truth = rng.random((300, 1)) < rng.beta(1, 5)
        return cohen_sums(1 + (truth ^ (rng.random((300, 2)) < rng.beta(1, 30))))

    sums = np.array([subject() for _ in range(subjects * studies)])
    truth, studies = cohen_kappa(sums.sum(axis=0)), sums.reshape(studies, subjects, -1)
    intervals = [SubjectSums(enumerate(each)).estimate(cohen_kappa, -1)[1] for each in studies]
    return np.mean([low <= truth <= high for low, high in filter(None, intervals)])


if __name__ == "__main__":
    for count in (2, 3, 5, 13, 30):
        print(f"{count} subjects: {coverage(count, 1000, seed=2024):.0%}")
