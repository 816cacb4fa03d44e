"""Files that come cut, late or twice, and days without a level."""

import json
import shlex
import shutil
import sys
from datetime import UTC, datetime

import pytest

from tests.commands.running.plant import DESK, euros


def advised(output, start):
    """The command that a message gives, as it stands."""
    return output[output.index(f"levelbook {start}") :].splitlines()[0].removeprefix("levelbook ")


def notices(plant):
    listing = (plant.folder / "out" / "EURO" / "notices.json").read_text("utf-8")
    return [each["title"].partition(":")[0] for each in json.loads(listing)]


@pytest.mark.parametrize("cut", ["", "0.8", "0.81", "0.819"])
def test_a_file_that_stops_within_its_last_rate_is_not_published(plant, cut):
    plant.drop("friday.csv", f"time,USDEUR\n2024-01-05,{cut}")
    assert "cut short" in plant.one_pass(exit_code=1)
    plant.drop("friday.csv", "time,USDEUR\n2024-01-05,0.8192")
    plant.one_pass()
    assert plant.sent_levels()[-1] == "102.40"


@pytest.mark.parametrize("setting", [{"options": {"uncut": True}}, {"marker": ".done"}])
def test_a_source_may_be_known_to_drop_its_zeros(plant, setting):
    plant.configure(source=[DESK | setting | {"pattern": "*.csv"}])
    plant.drop("friday.csv", "time,USDEUR\n2024-01-05,0.82")
    plant.drop("friday.csv.done", "")
    plant.one_pass()
    assert plant.sent_levels()[-1] == "102.50"


def test_one_day_cannot_be_set_for_every_file_of_a_source(plant):
    plant.configure(source=[DESK | {"options": {"dated": "2024-01-05"}}])
    assert "every file the same day" in plant.one_pass(exit_code=2)


def test_a_material_late_rate_is_alerted_with_a_command_that_restates_it(plant):
    keep = "import sys; open('alerts.txt', 'a').write(sys.stdin.read())"
    plant.configure(alert=[{"command": [sys.executable, "-c", keep]}])
    plant.run("publish EURO --carry Late")
    plant.drop("friday.csv", euros("2024-01-05,0.8240"))
    plant.one_pass()
    alert = (plant.folder / "alerts.txt").read_text("utf-8")
    assert "came after levels of EURO" in alert
    assert "+98.04 bp" in plant.run(advised(alert, "restatement open")).stdout  # 103 on 102.


def test_a_resent_rate_that_no_level_has_used_is_simply_corrected(plant):
    plant.drop("friday.csv", euros("2024-01-05,8.240"))
    plant.one_pass(exit_code=1)
    plant.drop("again.csv", euros("2024-01-05,0.8240"))
    output = plant.one_pass(exit_code=1)
    assert "restatement" not in output
    plant.run(advised(output[output.index("No level has used it") :], "rates correct"))
    plant.one_pass()
    assert plant.sent_levels()[-1] == "103.00"


def test_the_advice_for_a_silent_source_works_and_users_hear_of_it(plant, clock):
    clock.move_to(datetime(2024, 1, 5, 18, tzinfo=UTC))
    command = advised(plant.one_pass(exit_code=1), "disruption").rstrip(".")
    plant.run(command.replace("TEXT", shlex.quote("No fixing today")))
    plant.one_pass()
    assert plant.sent_levels()[-1] == "102.00"
    assert notices(plant) == ["Disruption"]


def test_users_hear_of_an_unplanned_holiday_at_the_next_pass(plant):
    plant.one_pass()
    plant.run("calendar close weekdays 2024-01-05 --reason Typhoon")
    plant.one_pass()
    assert notices(plant) == ["Calendar change"]
    notice = plant.run("announce EURO").stdout
    assert "2024-01-05 is no longer a business day" in notice
    assert "Typhoon" in notice


def test_a_rate_revised_twice_leaves_no_known_error(plant):
    for name, rate in (("first.csv", "0.8200"), ("second.csv", "0.8240")):
        revised = plant.file(name, euros(f"2024-01-04,{rate}"))
        opened = plant.run("restatement open --source desk --reason Revised --corrections", revised)
    assert "RS-1 is open, and names some of the same rates" in opened.stderr
    plant.run("restatement feedback RS-2 --support --text Agreed", by="Ravi")
    approved = plant.run("restatement approve RS-2 --reason Advised")
    assert "superseded by RS-2" in plant.run(advised(approved.stderr, "restatement decline")).stdout
    plant.one_pass()
    assert (plant.sent_levels()[-1], notices(plant)) == ("103.00", ["Restatement"])
    assert [each["status"] for each in plant.rows("restatement list")] == ["superseded", "restated"]
    assert plant.rows("audit findings") == []
    assert "Known errors" not in plant.run("explain EURO --at 2024-01-04").stdout


def test_an_earlier_short_rate_does_not_excuse_a_cut_one(plant):
    plant.load(euros("2024-01-01,0.8"), "desk")
    plant.drop("friday.csv", "time,USDEUR\n2024-01-05,0.819")
    assert "cut short" in plant.one_pass(exit_code=1)


def test_a_share_that_was_away_gets_what_it_missed(plant):
    plant.one_pass()
    away = (plant.folder / "out").rename(plant.folder / "away")
    plant.drop("friday.csv", euros("2024-01-05,0.8192"))
    assert "had gone" in plant.one_pass()
    shutil.rmtree(plant.folder / "out")
    away.rename(plant.folder / "out")
    plant.one_pass()
    assert plant.sent_levels()[-1] == "102.40"


def test_a_dry_run_does_not_ask_for_the_rates_that_it_has_just_read(plant):
    plant.drop("friday.csv", euros("2024-01-05,0.8192"))
    told = plant.run("run --dry-run --config", plant.folder / "levelbook.toml").output
    assert ("cannot show their levels" in told, "is waiting" in told) == (True, False)


def test_a_rolling_file_does_not_bring_back_a_rate_that_was_corrected(plant):
    plant.drop("friday.csv", euros("2024-01-05,8.2400"))
    plant.one_pass(exit_code=1)
    right = plant.file("right.csv", euros("2024-01-05,0.8240"))
    plant.run("rates correct --source desk --reason Typo", right)
    plant.one_pass()
    plant.drop("monday.csv", euros("2024-01-04,0.8168", "2024-01-05,8.2400"))
    told = plant.one_pass(exit_code=1)
    opened = plant.run(advised(told, "restatement open")).stdout
    for text in (told, opened):
        assert "1 level, at 2024-01-04; largest +9.80 bp" in text  # 102.10 on 102.00.
    whole = plant.run(
        "restatement what-if --source desk --corrections", plant.folder / "inbox/monday.csv"
    )
    assert "That overrules RF-" in whole.output


def test_a_level_is_held_while_its_revised_rate_is_in_hand(plant):
    plant.drop("friday.csv", euros("2024-01-05,0.8192"))
    plant.drop("friday_corrected.csv", euros("2024-01-05,0.8240"))
    told = plant.one_pass(exit_code=1)
    assert "EURO is held from 2024-01-05" in told
    assert plant.sent_levels()[-1] == "102.00"
    plant.run(advised(told, "rates correct"))
    plant.one_pass()
    assert plant.sent_levels()[-1] == "103.00"
