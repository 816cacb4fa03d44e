"""The manual's page on methods is true of the code."""

import re
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

from levelbook.domain import methods
from levelbook.domain.methods.registry import METHODS
from tests.domain.facts import MemoryFacts
from tests.domain.methods.indices import daily, index, levels

PAGE = (Path(__file__).parents[3] / "docs" / "methods.md").read_text(encoding="utf-8")


def test_one_module_and_one_line_add_a_method(tmp_path, monkeypatch):
    module = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
    (tmp_path / "tracker.py").write_text(module, encoding="utf-8")
    monkeypatch.setattr(methods, "__path__", [*methods.__path__, str(tmp_path)])
    monkeypatch.setitem(METHODS, *re.search(r'`"(tracker)": "(\S+)"`', PAGE).groups())

    facts = MemoryFacts(index("2024-01-01", {"kind": "tracker", "source": "fx", "pair": "EURUSD"}))
    del sys.modules[f"{methods.__name__}.tracker"]
    facts.add_rates("fx", daily("2024-01-01", {"EURUSD": "1.25 1.5 1"}))
    assert levels(facts, "2024-01-03") == "100.0000 120.0000 80.0000"


@pytest.mark.parametrize("kind", METHODS)
def test_every_kind_and_setting_is_on_the_page(kind):
    method = resolve_name(methods.__name__ + METHODS[kind])
    assert [name for name in (kind, *method.model_fields) if f"`{name}`" not in PAGE] == []
