"""A method's package changes under a book, and its author makes mistakes."""

import pytest

from levelbook.commands import LevelbookError, check_method
from tests.packages import DEFINITION, EXAMPLE, HALVED_FROM_THEN, SECOND_RULES

ROLL_BACK = (
    "change propose COLLAR --effective 2099-01-05 --title Old --reason Old --set use_rules=1"
)
STATE, SETTING = "    rate: Number\n", "    source: SourceName\n"


@pytest.fixture
def under_second_rules(collar, release):
    release(SECOND_RULES, HALVED_FROM_THEN, version="0.2.0")
    collar.run("publish COLLAR --at 2024-01-08")
    return collar


def test_an_older_release_cannot_take_an_index_back_to_its_rules(under_second_rules, release):
    release()
    refusal = under_second_rules.refused("publish COLLAR --at 2024-01-09", exit_code=2)
    assert "has only version 1" in refusal


def test_new_rules_show_in_the_findings_and_on_the_level(under_second_rules):
    desk = under_second_rules
    [found] = [each for each in desk.rows("audit findings") if each["kind"] == "new rules"]
    assert (found["old"], found["new"], found["actor"]) == ("1", "2", "Mei")
    assert "2024-01-08" in found["detail"]
    for day, version in (("2024-01-05", 1), ("2024-01-08", 2)):
        assert f"Version {version} of those" in desk.run("explain COLLAR --at", day).stdout


def test_new_fields_with_defaults_leave_the_book_and_its_packs_sound(collar, release):
    collar.run("evidence export --out", pack := collar.folder / "pack.zip")
    release((STATE, STATE + "    steps: int = 0\n"), (SETTING, SETTING + "    cap: int = 1\n"))
    collar.run("evidence verify", pack)
    collar.run("publish COLLAR --at 2024-01-09")
    collar.run("audit replay")


@pytest.mark.parametrize("place", [STATE, SETTING])
def test_a_new_field_without_a_default_is_blamed_on_the_package(collar, release, place):
    release((place, place + "    added: int\n"))
    refusal = collar.refused("publish COLLAR --at 2024-01-09", exit_code=2)
    assert all(each in refusal for each in ("levelbook-collar", "'added'", "a default"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('Flag.of("collared",', 'Flag.of("carried",', "sets the flag 'carried' itself"),
        ('Flag.of("collared", percent=self.limit_percent)', '"collared"', "Flag.of"),
        ("spot.readings, flags", "[spot], flags", "`readings` of a cross"),
        ("workings=lambda: lines", "workings=lines", "must be a function"),
        pytest.param(
            "rules_version: ClassVar",
            "rules_version: int",
            "annotated as a ClassVar",
            marks=pytest.mark.filterwarnings("ignore:Field name"),
        ),
        ('= ("pair",)', '= ("pair")', "fixed_settings"),
        ("return [self.source]", "return self.source", "must give lists"),
        ("lines[-1].value", "lines[9].value", r"levelbook_collar.py, line \d+"),
        ("self.pair[3:], time)", "self.pair[3:], inputs.calendar.after(time))", "a later time"),
    ],
)
def test_the_check_says_what_to_mend(release, old, new, said):
    release((old, new))
    with pytest.raises(LevelbookError, match=said):
        check_method(DEFINITION, rates={"spot": EXAMPLE / "spot.csv"}, through="2024-01-08")


def test_a_rule_that_changes_with_no_new_version_moves_no_level(collar, release):
    scenario = collar.file("base.toml", '[[setting]]\nindex = "COLLAR"\nbase_level = 200\n')
    collar.run("restatement open --reason Base --scenario", scenario)
    collar.run("evidence export --out", pack := collar.folder / "pack.zip")
    release(("self.limit_percent / 100", "self.limit_percent / 1000"))
    for command in (
        ["publish COLLAR --at 2024-01-09"],
        ["restatement what-if --scenario", scenario],
        ["restatement approve RS-1 --reason Base"],
    ):
        assert "must raise rules_version" in collar.refused(*command)
    for check in (["audit replay"], ["evidence verify", pack]):
        assert "with no new rules_version" in collar.attempt(*check).output
    release()
    collar.run("publish COLLAR --at 2024-01-09")


def test_the_first_level_under_new_rules_says_so(collar, release):
    release(SECOND_RULES, HALVED_FROM_THEN, version="0.2.0")
    assert "new rules" in collar.run("publish COLLAR --at 2024-01-08").stderr
    assert "new rules" not in collar.run("publish COLLAR --at 2024-01-09").stderr


def test_a_later_releases_revision_asks_for_that_release(collar, release):
    collar.hire("Ravi", "iac")
    release((SETTING, SETTING + "    cap: int = 1\n"), version="0.2.0")
    collar.run("change propose COLLAR --effective 2099-01-05 --title Cap --reason Cap --set cap=2")
    collar.run("change advise MC-1 --support --text Yes", by="Ravi")
    collar.run("change approve MC-1 --reason Cap")
    collar.run("evidence export --out", pack := collar.folder / "pack.zip")
    release()
    for command in (["status"], ["evidence verify", pack]):
        told = collar.attempt(*command)
        assert (told.exit_code, "a later release of" in told.stderr) == (2, True), told.output


def test_a_state_reads_the_same_within_a_run_as_from_the_book(release):
    release(("percent=self.limit_percent)", "percent=self.limit_percent, previous=state.rate)"))
    check_method(DEFINITION, rates={"spot": EXAMPLE / "spot.csv"}, through="2024-01-09")


@pytest.mark.parametrize("is_approved", [False, True])
def test_a_later_releases_setting_does_not_fail_a_sound_pack(collar, release, is_approved):
    collar.hire("Ravi", "iac")
    release((SETTING, SETTING + "    cap: int = 1\n"), version="0.2.0")
    scenario = collar.file("cap.toml", '[[setting]]\nindex = "COLLAR"\nmethod = { cap = 2 }\n')
    collar.run("restatement open --reason Cap --scenario", scenario)
    if is_approved:
        collar.run("restatement feedback RS-1 --support --text Yes", by="Ravi")
        collar.run("restatement approve RS-1 --reason Cap")
    collar.run("evidence export --out", pack := collar.folder / "pack.zip")
    release()
    told = collar.attempt("evidence verify", pack)
    assert (told.exit_code, "levelbook-collar" in told.stderr) == (2, True), told.output


def test_a_scenarios_faulty_setting_is_not_called_a_recorded_one(collar):
    text = '[[setting]]\nindex = "COLLAR"\nmethod = { timing = { zone = 3 } }\n'
    told = collar.refused(
        "restatement what-if --scenario", collar.file("s.toml", text), exit_code=2
    )
    assert ("timing.zone" in told, "release that wrote it" in told) == (True, False)


def test_a_late_rate_that_only_the_state_keeps_is_reported(desk, release):
    release(("move, limit = spot.value / state.rate - 1,", "move, limit = state.rate - 1,"))
    desk.run("index define", DEFINITION)
    header, *rows = (EXAMPLE / "spot.csv").read_text("utf-8").splitlines(keepends=True)
    late = next(row for row in rows if "2024-01-08" in row)
    desk.load("".join([header, *(row for row in rows if row != late)]), "spot")
    desk.run("publish COLLAR --at 2024-01-08")
    assert "COLLAR's later levels" in desk.load(header + late, "spot").stderr
    assert "late input" in [each["kind"] for each in desk.rows("audit findings")]


def held_to_first_rules(desk, more=""):
    text = DEFINITION.read_text("utf-8").replace("[method]", "[method]\nuse_rules = 1") + more
    desk.run("index define", desk.file("held.toml", text))
    desk.run("rates import --source spot", EXAMPLE / "spot.csv")


# The rate moves +0.5%, +2%, 0, -3.4% and +1%, against a limit of 1% that the second rules halve.
HALVED_ON_THE_NINTH = [100, 100.5, 101.505, 101.505, 100.48995, 100.9924]


def levels_of(desk):
    return pytest.approx([float(row["level"]) for row in desk.rows("levels COLLAR")], abs=0.0001)


def test_new_rules_wait_for_the_date_of_their_change(desk, release):
    desk.hire("Ravi", "iac")
    release()
    held_to_first_rules(desk)
    desk.run("publish COLLAR --at 2024-01-05")
    propose = "change propose COLLAR --effective 2024-01-09 --title New --reason Calmer --set"
    assert "only version 1" in desk.refused(propose, "use_rules=2", exit_code=2)
    release(SECOND_RULES, HALVED_FROM_THEN, version="0.2.0")
    desk.run(propose, "use_rules=2")
    assert desk.rows("change preview MC-1")
    desk.run("change advise MC-1 --support --text Yes", by="Ravi")
    desk.run("change approve MC-1 --reason Calmer --exceptional Soon")
    desk.run("publish COLLAR --at 2024-01-09")
    assert levels_of(desk) == HALVED_ON_THE_NINTH
    desk.run("evidence export --out", pack := desk.folder / "pack.zip")
    desk.run("evidence verify", pack)


def test_a_backfill_may_span_two_versions_of_the_rules(desk, release):
    release(SECOND_RULES, HALVED_FROM_THEN, version="0.2.0")
    held_to_first_rules(desk, "\n[[revisions]]\neffective = 2024-01-09\nuse_rules = 2\n")
    desk.run("backfill COLLAR --through 2024-01-09")
    assert levels_of(desk) == HALVED_ON_THE_NINTH
    assert "never goes back" in desk.refused(ROLL_BACK, exit_code=2)
    desk.run("audit replay")


def test_an_index_that_was_never_held_to_a_version_cannot_go_back_either(under_second_rules):
    assert "never goes back" in under_second_rules.refused(ROLL_BACK, exit_code=2)


def test_restating_under_newer_rules_shows_in_the_definition(desk, release):
    desk.hire("Ravi", "iac")
    release(SECOND_RULES, HALVED_FROM_THEN, version="0.2.0")
    held_to_first_rules(desk)
    with pytest.raises(LevelbookError, match="never reaches version 2"):
        check_method(
            desk.folder / "held.toml", rates={"spot": EXAMPLE / "spot.csv"}, through="2024-01-09"
        )
    desk.run("publish COLLAR --at 2024-01-05")
    desk.restate(
        "--scenario", desk.file("s.toml", '[[setting]]\nindex = "COLLAR"\nrules = "current"\n')
    )
    desk.run("publish COLLAR --at 2024-01-08")
    assert levels_of(desk) == [100, 100.5, 101.0025, 101.0025, 100.4975]
    assert "use_rules = 2" in desk.run("index show COLLAR").stdout
    desk.run("audit replay")


def test_a_preview_is_not_overridden_by_an_earlier_change_of_the_same_setting(desk, release):
    release()
    held_to_first_rules(desk, "\n[[revisions]]\neffective = 2024-01-04\nlimit_percent = 3\n")
    desk.run("publish COLLAR --at 2024-01-04")
    desk.run(
        "change propose COLLAR --effective 2099-01-05 --title T --reason R --set limit_percent=1"
    )
    [row] = desk.rows("change preview MC-1 --levels")
    # 100.5 x 1.02 was published, and a limit of 1% gives 100.5 x 1.01.
    assert (row["published"], row["corrected"]) == ("102.5100", "101.5050")
