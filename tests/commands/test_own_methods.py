"""A method from another package, and the check that its author runs."""

import pytest

from levelbook.commands import Refused, check_method
from levelbook.domain import methods
from levelbook.domain.calculation.conformance import contract_faults
from levelbook.domain.inputs.market import Market
from levelbook.domain.methods.registry import METHODS
from levelbook.domain.time.moments import stamp_of
from tests.domain.facts import MemoryFacts
from tests.packages import DEFINITION, EXAMPLE, HALVED_FROM_THEN, SECOND_RULES, install
from tests.samples import sample


def test_it_is_published_explained_and_restated(collar):
    assert list(collar.levels("COLLAR").values()) == [
        "100.0000",
        "100.5000",
        "101.5050",
        "101.5050",
    ]
    explained = collar.run("explain COLLAR --at 2024-01-04").stdout
    assert all(each in explained for each in ("levelbook-collar", "collared", "max(-0.01, min"))
    collar.restate("--source", "spot", "--corrections", EXAMPLE / "corrected.csv")
    assert list(collar.levels("COLLAR").values())[1:3] == ["101.0000", "101.5050"]
    assert "documentation of its package" in collar.refused("index starter collar", exit_code=2)


def test_without_the_package_the_audit_says_what_to_install(collar, release):
    collar.run("evidence export --out", pack := collar.folder / "pack.zip")
    release(removed=True)
    for command in (["audit replay"], ["levels COLLAR"], ["evidence verify", pack]):
        result = collar.attempt(*command)
        assert result.exit_code == 2, result.output
        assert "which release of levelbook-collar" in result.stderr


def test_a_later_release_keeps_old_levels_under_old_rules(collar, release):
    release(SECOND_RULES, HALVED_FROM_THEN, version="0.2.0")
    assert "already defined" in collar.run("index define", DEFINITION).stdout
    collar.run("publish COLLAR --at 2024-01-08")
    assert collar.latest("COLLAR")[1] == "100.9975"  # 101.505 x 0.995
    collar.run("audit replay")
    release()
    assert "version 2 of its method's rules" in collar.refused("audit replay", exit_code=2)


def test_a_rule_that_changes_without_a_new_version_fails_replay(collar, release):
    release(("self.limit_percent / 100", "self.limit_percent / 200"), version="0.2.0")
    assert collar.attempt("audit replay").exit_code == 1


def test_a_method_that_fails_stops_only_its_own_index(collar, release):
    collar.define()
    collar.load("time,USDEUR,USDJPY\n2024-01-02,1,140\n")
    release(("state.rate - 1,", "state.rat - 1,"))
    result = collar.attempt("publish COLLAR FX --at 2024-01-08")
    assert "from levelbook-collar, failed with AttributeError" in result.stderr
    assert (result.exit_code, len(collar.levels("FX"))) == (1, 1), result.output


def test_a_package_that_cannot_be_imported_is_named(desk, release):
    release(("from pydantic import Field", "import no_such_module"))
    refusal = desk.refused("index define", DEFINITION, exit_code=2)
    assert "levelbook-collar cannot be loaded: ModuleNotFoundError" in refusal


def test_a_rival_package_must_be_chosen_and_never_takes_over(collar, monkeypatch, tmp_path):
    kinds = {"collar": "levelbook_collar:Collar", "geometric": "levelbook_collar:Collar"}
    install(
        monkeypatch,
        tmp_path / "rival",
        name="rival",
        **{"entry-points": {"levelbook.methods": kinds}},
    )
    text = DEFINITION.read_text("utf-8").replace('"COLLAR"', '"OTHER"')
    refusal = collar.refused("index define", collar.file("other.toml", text), exit_code=2)
    assert "levelbook-collar and rival each have" in refusal
    collar.run("index define", collar.file("other.toml", text + 'package = { name = "rival" }'))
    collar.define()
    assert "package" not in collar.run("index show FX").stdout
    assert "levelbook-collar" in collar.run("index show COLLAR").stdout


def conform():
    check_method(DEFINITION, rates={"spot": EXAMPLE / "spot.csv"}, through="2024-01-09")


def test_the_example_conforms(release, capsys):
    release()
    exec((EXAMPLE / "check.py").read_text("utf-8"), {"__file__": EXAMPLE / "check.py"})
    assert "conforms" in capsys.readouterr().out


REMEMBERING = [
    ("class Close(", "SEEN = []\n\n\nclass Close("),
    ("        flags = []", "        flags = []\n        SEEN.append(spot.value)"),
    ("spot.value / state.rate - 1,", "spot.value / SEEN[-2] - 1,"),
]


@pytest.mark.parametrize(
    ("edits", "fault"),
    [
        (REMEMBERING, "another result when it is run again"),
        ([("spot.readings, flags", "(), flags")], "EURUSD of 2024-01-02, which no step returns"),
        ([("return [self.source]", "return []")], "'spot', which sources"),
        ([("lambda: lines", "lambda: lines[:-1]")], "workings at 2024-01-02 do not end"),
        ([("Step(level,", "Step(float(level),")], "must be a finite Decimal"),
        ([("    state_type: ClassVar = Close\n", "")], "must be of its state_type"),
    ],
)
def test_the_check_finds_a_broken_contract(release, edits, fault):
    release(*edits)
    with pytest.raises(Refused, match=fault):
        conform()


@pytest.mark.parametrize("kind", METHODS)
def test_our_own_methods_keep_the_same_contract(kind):
    made = sample(kind, 1)
    facts = MemoryFacts.from_text(made.definitions, made.files)
    assert contract_faults(Market(facts), facts.definition, made.code, stamp_of(made.through)) == []


def test_the_public_names_stay():
    released = "Flag Index Inputs Method Number Record SourceName Step Working figure"
    assert all(hasattr(methods, name) and name in methods.__all__ for name in released.split())
