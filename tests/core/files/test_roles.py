"""The rules that give columns their roles, and the readings that a refusal offers."""

import pytest

from dab_core.files import read_text
from dab_core.files.reading import roles


@pytest.mark.parametrize("rule", roles.RULES, ids=lambda rule: rule.__name__)
def test_each_rule_is_needed_for_its_example(rule, monkeypatch):
    text = rule.__doc__.split("`")[1].replace(" | ", "\n")

    def outcome():
        try:
            return read_text(text).constellation()[0]
        except (ValueError, KeyError) as error:
            return str(error)

    with_it = outcome()
    assert isinstance(with_it, str) == rule.__name__.startswith("refuse")
    monkeypatch.setattr(roles, "RULES", [other for other in roles.RULES if other is not rule])
    assert outcome() != with_it
