from coviewer.analysis import episode_kinds
from coviewer.review.vocabulary import default_vocabulary


def test_every_kind_that_code_relies_on_is_in_the_default_vocabulary():
    relied_on = {value for name, value in vars(episode_kinds).items() if name.isupper()}
    assert relied_on and relied_on <= {kind.name for kind in default_vocabulary()}
