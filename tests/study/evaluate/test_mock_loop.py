import pytest

from tests.study.evaluate.mock_loop import (
    TOOLBOX_PERCENT,
    TOOLBOX_RULES,
    errors_percent,
    with_the_toolbox_area,
)


@pytest.mark.parametrize("name", TOOLBOX_PERCENT)
def test_the_toolbox_rules_give_the_toolbox_errors(data, name):
    with with_the_toolbox_area():
        found = errors_percent(data, name, **TOOLBOX_RULES)
    assert found == pytest.approx(TOOLBOX_PERCENT[name], abs=0.15)


@pytest.mark.parametrize("name", TOOLBOX_PERCENT)
def test_the_defaults_give_them_too_but_for_a_truer_area(data, name):
    *found, area = errors_percent(data, name)
    *expected, toolbox_area = TOOLBOX_PERCENT[name]
    assert found == pytest.approx(expected, abs=0.5)
    assert area < toolbox_area + 0.5
