"""The restatement and missing-data rows of the policy table."""

from datetime import date, timedelta

import pytest

APPROVE = "restatement approve RS-1 --reason Wrong"
RESTATED = "ErrorCorrected"
SEVEN = ["importance", "timing", "breadth", "products", "magnitude", "burden", "analytics"]
# JPY is half the basket, so 142.80 -> 142.83 moves the level by 1.05 bp, and 142.82 by 0.70 bp.
MATERIAL, IMMATERIAL = "142.83", "142.82"


def report(office, policy, jpy=MATERIAL, stance="support"):
    office.with_levels(policy=policy)
    corrections = office.file("right.csv", f"time,USDJPY\n2024-01-09,{jpy}\n")
    office.run("restatement open --source fx --reason Typo --corrections", corrections)
    office.never(APPROVE, "committee member")
    office.run(f"restatement feedback RS-1 --{stance} --text Words", by="Ravi")


@pytest.mark.parametrize("policy", ["standard", "refinitiv", "sp", "stoxx"])
def test_an_error_of_one_bp_is_restated_after_advice_however_old(office, policy):
    report(office, policy)
    office.without_departure(APPROVE, RESTATED)
    notice = office.run("announce RS-1").stdout
    assert "| FX | 1 | 2024-01-09 | 2024-01-09 | 1.0" in notice
    assert ("Words" in office.run("restatement show RS-1").stdout) == (policy != "sp")


@pytest.mark.parametrize(("jpy", "stance"), [(IMMATERIAL, "support"), (MATERIAL, "object")])
def test_standard_lets_the_manager_override(office, jpy, stance):
    report(office, "standard", jpy, stance)
    office.run(APPROVE)
    assert office.marks(RESTATED) == {"override"}


def test_refinitiv_restates_only_a_material_error(office):
    report(office, "refinitiv", IMMATERIAL)
    office.only_by_exception(APPROVE, RESTATED, "0.70 bp", "from 1 bp")


def test_a_declined_restatement_is_announced_as_a_known_error(office):
    report(office, "refinitiv", IMMATERIAL, "object")
    assert "not decided" in office.refused("announce RS-1")
    office.run("restatement decline RS-1 --reason Small")
    assert "# Known error" in office.run("announce RS-1").stdout


def test_bloomberg_weighs_seven_factors_and_tells_users_first(office):
    report(office, "bloomberg")
    office.never(APPROVE, *SEVEN)
    weighed = APPROVE + "".join(f" --factor {name}=Weighed" for name in SEVEN)
    assert "public notice" in office.refused(weighed)
    office.run(weighed, "--exceptional", "Urgent", "--dry-run")
    office.run("restatement announce RS-1 --expected 2099-01-05")
    assert "expected on 2099-01-05" in office.run("announce RS-1").stdout
    assert office.due()["RS-1", "Approve or decline the restatement"]["due"] == "2099-01-05"
    office.without_departure(weighed, RESTATED)


def test_bloomberg_never_restates_an_intraday_level(office):
    office.define(policy="bloomberg", kind="arithmetic")
    text = (office.folder / "FX.toml").read_text(encoding="utf-8").replace('"FX"', '"DAY"')
    text = text.replace('source = "fx"', 'source = "fx", intraday_source = "live"')
    office.run("index define", office.file("day.toml", text))
    office.load("time,USDEUR,USDJPY\n2024-01-02,0.9,140\n")
    office.load("time,USDEUR,USDJPY\n2024-01-03T10:00Z,0.9,140\n", source="live")
    office.run("publish DAY --at 2024-01-02")
    assert office.rows("indicative DAY --at 2024-01-03T10:00Z")[0]["level"] == "100.0000"
    right = office.file("right.csv", "time,USDJPY\n2024-01-03T10:00Z,141\n")
    assert office.rows("restatement what-if --source live --corrections", right) == []


def test_a_house_policy_may_limit_the_look_back(office):
    office.adopt('name = "house"\n[restatement]\nlook_back_days = 30')
    report(office, "house")
    office.only_by_exception(APPROVE, RESTATED, "2024-01-09", "30 days")


def lose_the_yen(office, policy):
    """JPY is last seen on 9 January, so the eleventh business day without it is the 24th."""
    office.with_levels(policy=policy)
    days = [date(2024, 1, 10) + timedelta(days) for days in range(17)]
    rows = [f"{day},0.91{day.day}\n" for day in days if day.weekday() < 5]
    office.load("time,USDEUR\n" + "".join(rows))
    return office.attempt("publish FX --at 2024-01-26")


@pytest.mark.parametrize("policy", ["standard", "bloomberg", "sp"])
def test_a_rate_is_carried_ten_business_days_and_then_needs_an_escalation(office, policy):
    assert lose_the_yen(office, policy).exit_code == 1
    [status] = office.rows("status")
    assert (status["time"], status["state"]) == ("2024-01-23", "held")
    office.run("escalate FX --source fx --series USDJPY --reason Closed", by="Ravi")
    assert office.rows("status")[0]["state"] == "ready"
    office.run("publish FX --at 2024-01-26")
    assert (("FX", "Minute the escalation of USDJPY") in office.due()) == (policy == "bloomberg")


@pytest.mark.parametrize("policy", ["refinitiv", "stoxx"])
def test_the_latest_rate_serves_without_limit_and_is_flagged(office, policy):
    assert lose_the_yen(office, policy).exit_code == 0
    assert "carried" in office.rows("levels FX")[-1]["status"]


def test_a_delay_announces_a_new_time(office):
    office.with_levels(policy="refinitiv")
    assert "no delay" in office.refused("announce FX")
    office.run("delay FX --until 2024-01-11T09:00+08:00 --reason Outage")
    assert "expected by 2024-01-11T09:00:00+08:00" in office.run("announce FX").stdout
    level = "Publish the level for 2024-01-10, delayed until 2024-01-11T09:00:00+08:00"
    assert office.due("2024-01-10")["FX", level]["status"] == "delayed"
    assert office.due("2024-01-12")["FX", level]["status"] == "overdue"
    assert office.rows("status")[0]["state"] == "delayed"


def test_bloomberg_oversight_reviews_the_removal_of_a_currency(office):
    lose_the_yen(office, "bloomberg")
    office.propose("2024-01-24", on="2024-01-24", EUR=100)
    office.run("rebalance finalise RB-1 --exceptional Stopped --on 2024-01-24")
    office.run("publish FX --at 2024-01-26")
    review = ("FX", "Minute a review of the removal of JPY")
    assert office.due()[review]["who"] == "oversight (Olga)"
    office.run("minutes record --body committee --text Noted", by="Ravi")
    assert review in office.due()
    office.run("minutes record --body oversight --text Reviewed", by="Olga")
    assert review not in office.due()


def test_bloomberg_reports_expert_judgement_to_the_committee(office):
    office.with_levels(policy="bloomberg")
    office.run(
        "rates judge --source fx --series USDJPY --at 2024-01-10 --value 143 --reason Broker "
        "--on 2024-01-10"
    )
    report = ("FX", "Minute the expert judgement of 2024-01-10")
    assert office.due()[report]["due"] == "2024-02-10"
    office.run("minutes record FX --body committee --text Reported", by="Ravi")
    assert report not in office.due()


def test_a_notice_lists_the_corrected_levels_and_not_the_reason_for_approval(office):
    office.with_levels()
    notices = []
    for number, rates in enumerate(("0.9180,142.80", "0.9270,144.20"), 1):  # Up 2%, then 3%.
        right = office.file("right.csv", f"time,USDEUR,USDJPY\n2024-01-03,{rates}\n")
        office.restate("--source", "fx", "--corrections", right)
        notices.append(office.run(f"announce RS-{number}").stdout)
    assert "| Time | First published | Corrected |" in notices[0]
    assert "| 2024-01-03 | 101.0000 | 102.0000 |" in notices[0]
    assert "| 2024-01-03 | 101.0000 | 102.0000 | 103.0000 |" in notices[1]
    assert "Advised" not in notices[0]
    assert office.run("announce RS-1").stdout == notices[0]


def test_a_long_list_of_corrected_levels_points_to_the_rest(office):
    days = [date(2024, 1, 2) + timedelta(each) for each in range(56)]
    office.define()
    office.load("time,USDEUR,USDJPY\n" + "".join(f"{d},0.9,140\n" for d in days if d.weekday() < 5))
    office.run("backfill FX --through 2024-02-26")
    right = office.file("right.csv", "time,USDJPY\n2024-01-02,141\n")
    office.restate("--source", "fx", "--corrections", right)
    notice = office.run("announce RS-1").stdout
    assert notice.count("\n| 2024-") == 30
    # 100 x (140 / 141) ^ 0.5
    assert "first 30 of 39. The last, at 2024-02-26, goes from 100.0000 to 99.6448." in notice
    assert "levelbook levels FX --from 2024-01-03" in notice


def test_status_says_what_stops_a_first_level(office):
    office.define()
    assert "source 'fx' has no data" in office.rows("status")[0]["detail"]
    office.load("time,USDEUR\n2024-01-02,0.9\n")
    [status] = office.rows("status")
    assert (status["state"], "JPY" in status["detail"]) == ("not started", True)
    office.load("time,USDJPY\n2024-01-02,140\n")
    assert office.rows("status")[0]["detail"].startswith("Run: levelbook backfill FX")


def test_status_says_which_rates_a_ready_level_would_carry(office):
    office.with_levels().load("time,USDEUR\n2024-01-10,0.92\n")
    assert "2024-01-10 would carry USDJPY from 2024-01-09." in office.rows("status")[0]["detail"]
    office.load("time,USDJPY\n2024-01-10,143\n")
    assert "carry" not in office.rows("status")[0]["detail"]
