"""Dates, times and numbers: what is read, and what is refused rather than guessed."""

import pytest


def one_rate(time="2024-01-15", value="1.5", series="EURUSD"):
    return f'time,{series}\n"{time}","{value}"\n'


@pytest.mark.parametrize(
    "written",
    [
        *("2024/1/15", "20240115", "15/01/2024", "1/15/2024", "1/15/24", "15.01.24", "45306"),
        *("15-Jan-24", "15 January 2024", "Jan 15, 2024", "Mon, 15 Jan 2024", "15JAN2024"),
        *("2024年1月15日", "2024-01-15 00:00:00"),
    ],
)
def test_the_usual_spellings_of_a_date_are_read(rates, written):
    assert rates(one_rate(written)) == {"EURUSD": {"2024-01-15": "1.5"}}


@pytest.mark.parametrize(
    "written",
    [
        *("2024-01-15T16:00+08:00", "2024-01-15 08:00:00Z", "2024-01-15T04:30:00-03:30"),
        *("20240115T080000Z", "15/01/2024 8:00 AM UTC", "2024-01-15 16:00:00 +0800"),
    ],
)
def test_a_time_with_an_offset_is_that_instant(rates, written):
    assert rates(one_rate(written)) == {"EURUSD": {"2024-01-15T08:00:00Z": "1.5"}}


def test_offsets_may_change_within_a_file(rates):
    text = "time,EURUSD\n2024-03-30T17:00+01:00,1\n2024-03-31T17:00+02:00,2\n"
    assert rates(text) == {"EURUSD": {"2024-03-30T16:00:00Z": "1", "2024-03-31T15:00:00Z": "2"}}


def test_day_or_month_first_is_never_guessed(rates, refusal):
    text = one_rate("01/02/2024")
    assert "--date-order dmy or --date-order mdy" in refusal(text)
    assert list(rates(text, date_order="dmy")["EURUSD"]) == ["2024-02-01"]
    assert list(rates(text, date_order="mdy")["EURUSD"]) == ["2024-01-02"]
    assert list(rates(text + "13/02/2024,1\n")["EURUSD"]) == ["2024-02-01", "2024-02-13"]
    assert "--date-order ymd" in refusal(one_rate("24/01/15"))


def test_a_file_cannot_mix_date_orders(refusal):
    text = "time,EURUSD\n13/02/2024,1\n14/02/2024,1\n02/15/2024,1\n"
    assert "line 4: '02/15/2024' is not a real date, read day first" in refusal(text)


def test_a_wall_clock_time_needs_a_zone(rates, refusal):
    text = "Date,Time,EURUSD\n2024-07-01,16:00,1.5\n"
    assert "--zone" in refusal(text)
    assert "--zone Mars/Base is unknown" in refusal(text, zone="Mars/Base")
    assert rates(text, zone="Europe/London") == {"EURUSD": {"2024-07-01T15:00:00Z": "1.5"}}


def test_a_bare_date_among_wall_clock_times_is_midnight(rates):
    assert rates("time,EURUSD\n45306,1\n45306.25,2\n", zone="Asia/Hong_Kong") == {
        "EURUSD": {"2024-01-14T16:00:00Z": "1", "2024-01-14T22:00:00Z": "2"}
    }


def test_an_hour_that_daylight_saving_repeats_or_skips_is_refused(rates, refusal):
    twice, london = one_rate("2024-10-27 01:30"), {"zone": "Europe/London"}
    assert "--repeated-hour" in refusal(twice, **london)
    for which, utc in (("first", "00:30"), ("second", "01:30")):
        read = rates(twice, repeated_hour=which, **london)
        assert list(read["EURUSD"]) == [f"2024-10-27T{utc}:00Z"]
    assert "never happened" in refusal(one_rate("2024-03-31 01:30"), **london)


def test_a_date_is_in_the_future_only_if_it_is_so_everywhere(rates, refusal):
    # It is noon UTC on 1 December, and two in the morning of the 2nd on Kiritimati.
    assert rates(one_rate("2026-12-02"))
    assert rates(one_rate("2026-12-01T12:00Z"))
    assert "in the future" in refusal(one_rate("2026-12-03"))
    assert "in the future" in refusal(one_rate("2026-12-01T12:00:01Z"))


@pytest.mark.parametrize("gap", ["N/A", "ND", ".", "-", "", "#N/A", "n/a"])
def test_a_gap_is_missing_and_never_zero(rates, gap):
    assert rates(f"time,DFF\n2024-01-15,{gap}\n2024-01-16,0\n") == {"DFF": {"2024-01-16": "0"}}


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        *(("5.330%", "5.330"), ("-0.50", "-0.50"), ("(0.50)", "-0.50"), ("\u22120.5", "-0.5")),
        *((".5", "0.5"), ("+05.0", "5.0"), ("5.", "5"), ("-5E-05", "-0.00005"), ("0,125", "0.125")),
    ],
)
def test_an_interest_rate_is_read_as_a_plain_decimal(rates, written, plain):
    assert rates(one_rate(value=written, series="DFF")) == {"DFF": {"2024-01-15": plain}}


@pytest.mark.parametrize(
    "value", ["0", "0.000", "-1.1", "NaN", "inf", "1e999", "1.1%", "1.2.3", "1-1", "#REF!", "1 2"]
)
@pytest.mark.parametrize("series", ["EURUSD", "USDCNY/3M", "RTF/2017-12"])
def test_a_price_must_be_a_finite_number_above_zero(refusal, series, value):
    assert f"line 2: {series}" in refusal(one_rate(value=value, series=series))


def test_a_mark_that_may_group_thousands_is_never_guessed(rates, refusal):
    text = one_rate(value="1,313")
    assert "--decimal point or --decimal comma" in refusal(text)
    assert rates(text, decimal="point")["EURUSD"] == {"2024-01-15": "1313"}
    assert rates(text, decimal="comma")["EURUSD"] == {"2024-01-15": "1.313"}
    assert "--decimal" in refusal("time;USDKRW\n2024-01-15;1.313\n")


def test_one_slip_of_the_decimal_mark_does_not_multiply_rates_by_a_thousand(refusal):
    assert "line 2" in refusal('time,EURUSD\n2024-01-15,"1,094"\n2024-01-16,1.0882\n')
    assert "line 2" in refusal('time,EURUSD\n2024-01-15,1.094\n2024-01-16,"1,0882"\n')


def test_a_time_may_repeat_only_with_the_same_value(rates, refusal):
    text = "time,series,value\n2024-01-15T16:00+08:00,EURUSD,1.10\n2024-01-15T08:00Z,eur/usd,"
    assert rates(text + "1.1") == {"EURUSD": {"2024-01-15T08:00:00Z": "1.10"}}
    assert "line 3: EURUSD has two values" in refusal(text + "1.2")


def test_a_series_may_have_both_dates_and_instants(deliver):
    delivery = deliver("time,series,value\n2024-01-15T00:00Z,EURUSD,1.2\n2024-01-15,EURUSD,1.1\n")
    assert [(each.dated, each.values) for each in delivery.rates] == [
        (True, ["1.1"]),
        (False, ["1.2"]),
    ]


def test_all_faults_are_listed_by_line(refusal):
    rows = ["yesterday,1,2", "2024-02-30,1,2", "2024-01-03,1,2,3", "2024-01-04,1", "2024-01-05,0,x"]
    listing = refusal("\n".join(["time,EURUSD,USDJPY", *rows])).splitlines()[:-1]
    assert [fault.split(":")[0] for fault in listing] == [
        f"rates.csv, line {line}" for line in (2, 3, 4, 5, 6, 6)
    ]


def test_a_flood_of_faults_is_counted(refusal):
    assert "... and 70 more." in refusal("time,EURUSD\n" + "2024-01-15,0\n" * 120)


def test_a_second_table_is_not_read_under_the_first_header(refusal):
    text = "time,EURUSD\n2024-01-15,1.1\nTime Period,GBPUSD\n2024-01-16,1.3\n"
    assert "line 3: this text stands among the rows of data" in refusal(text)


def test_an_unclosed_quotation_mark_does_not_swallow_rows(refusal):
    text = 'time,EURUSD,remark\n2024-01-15,1.1,"late\n2024-01-16,1.2,ok\n'
    assert "line 2: a quotation mark is not closed" in refusal(text)


def test_a_message_cannot_carry_terminal_control_codes(refusal):
    assert "\x1b" not in refusal(one_rate(value="\x1b[2J"))
