"""The page accepts what levelbook has ever exported, and knows the same events."""

import os
import random
import re
from datetime import date, timedelta

import pytest

from levelbook.domain.aggregates.registry import EVENTS
from levelbook.domain.roles import Role
from tests.desk import BASKET, RATES, Desk
from tests.governance.audit.forgery import files_of, zipped
from tests.governance.audit.test_verify import fingerprint, kept_checkpoint
from tests.governance.discretion.conftest import Floor
from tests.governance.evidence.test_evidence import export, with_terms
from tests.promises import format_1, record
from tests.verifier.page import PAGE, ROOT

MEGABYTES = float(os.environ.get("LEVELBOOK_PACK_MB", "0.2"))


def roles_by_event(rows):
    """From rows of roles and event names, in which each event must stand once."""
    pairs = [
        (name, set(Role) if roles == "any" else set(re.findall(r"[\w-]+", roles)))
        for roles, names in rows
        for name in re.findall(r"\w+", names)
    ]
    assert len(pairs) == len(dict(pairs))
    return dict(pairs)


def test_the_page_and_the_manual_list_every_event_with_its_roles():
    registered = {name: set(event.signed_by) for name, event in EVENTS.items()}
    table = PAGE.read_text("utf-8").partition("const EVENTS_BY_ROLES = {")[2].partition("};")[0]
    assert roles_by_event(re.findall(r'"([^"]+)": ["`]([^"`]+)', table)) == registered
    manual = (ROOT / "docs" / "formats.md").read_text("utf-8")
    table = manual.partition("| Role | Events |\n|---|---|\n")[2].partition("\n\n")[0]
    assert roles_by_event(re.findall(r"\| (.+) \| (.+) \|", table)) == registered


@pytest.mark.parametrize("pack", sorted(format_1.HERE.rglob("*.zip")), ids=lambda pack: pack.stem)
def test_a_pack_of_the_first_release_passes(page, pack):
    shown = page.drop(pack)
    assert shown.passes, shown.verdict
    tables = [text for name, text in files_of(pack).items() if name.startswith("data/levels/")]
    rows = sum(text.count(b"\n") - 1 for text in tables)
    assert shown.details["level files"].startswith(f"{rows:,} row")


@pytest.mark.parametrize(
    "options",
    [
        "--index geometric.GEO --index fixing.FIX --from 2024-03-01 --through 2024-03-01",
        "--confidential --index FX --from 2024-01-04T23:00-05:00 --through 2024-01-09T01:00+08:00",
    ],
)
def test_an_old_book_exported_today_passes(page, tmp_path, options):
    shown = page.drop(export(record.old_book(tmp_path), tmp_path / "pack.zip", options))
    assert shown.passes, shown.verdict


def test_a_pack_of_today_passes_and_says_what_is_left_open(page, whole, of_fx):
    for files, levels in ((whole, 13), (of_fx, 11)):
        shown = page.drop(files)
        assert "Not checked: founder, kept checkpoint, signature, completeness." in shown.verdict
        assert shown.details["level files"].startswith(f"{levels} rows")
    assert ["Scope", "FX"] in shown.facts


def test_nothing_is_left_open_with_a_signature_a_founder_and_a_checkpoint(page, book, tmp_path):
    kept = kept_checkpoint(book)
    kept.write_bytes(kept.read_text("utf-8").replace("\n", " \r\n").encode("utf-16"))
    name = '=<img src=x>, "Ola"'
    book.run("key new", book.key("Ola"))
    book.run("people add", name, "--role", "admin", "--public-key", f"{book.key('Ola')}.pub")
    book.run("people grant Ravi --role oversight", by="Ola")
    book.run("people grant Mei --role compliance")
    book.run("people approve PR-1", by="Ravi")
    pack = export(book, tmp_path / "pack.zip", "--confidential --record")
    shown = page.drop(pack, kept, fingerprint(book))
    assert set(shown.results.values()) == {"ok"}, shown.verdict
    assert ["On the roster", f"{name} (admin), {fingerprint(book, 'Ola')}"] in shown.facts


def test_a_period_that_ends_before_the_close_leaves_out_that_days_level(page, desk, tmp_path):
    schedule = 'calendar = "weekdays", zone = "Asia/Tokyo", close = 16:00:00'
    text = BASKET.format(code="FX", policy="standard", kind="geometric")
    desk.define()  # In UTC, so only the definition that replaces it gives the right days.
    tokyo = desk.file("tokyo.toml", text.replace('calendar = "weekdays"', schedule))
    desk.run("index define --replace", tokyo)
    desk.load(RATES)
    desk.run("backfill FX --through 2024-01-09")
    # In Tokyo that is from 05:00 on the 3rd through 12:00 on the 5th.
    period = "--from 2024-01-02T20:00Z --through 2024-01-05T03:00Z"
    shown = page.drop(export(desk, tmp_path / "pack.zip", period))
    assert shown.passes, shown.verdict
    assert shown.details["level files"].startswith("2 rows")


def test_a_pack_with_a_timestamp_and_a_delivery_set_aside_passes(page, desk, tsa, tmp_path):
    desk.load(RATES)
    desk.run("rates disregard --reason 'Wrong file' --delivery RF-2")
    desk.run("audit timestamp --url", tsa.url)
    assert page.drop(export(desk, tmp_path / "pack.zip")).passes


def test_a_pack_that_was_unpacked_and_zipped_again_passes(page, of_fx, tmp_path):
    nested = {"pack/": b""} | {f"pack/{name}": content for name, content in of_fx.items()}
    assert page.drop(zipped(tmp_path / "again.zip", nested)).passes


def test_what_the_page_cannot_judge_is_neither_passed_nor_called_forged(page, of_fx, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("Not a checkpoint")
    for shown, advice in [
        (page.drop(with_terms(of_fx, format=99)), "newer copy of this page"),
        (page.drop(of_fx, founder="abc"), "whole fingerprint"),
        (page.drop(of_fx, kept=notes), "notes.txt is not a checkpoint"),
    ]:
        assert shown.verdict.startswith("The pack was not verified")
        assert advice in shown.verdict


def test_the_browser_is_told_to_let_the_page_fetch_nothing(page):
    policy = page.tab.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    sources = {word for directive in policy.split(";") for word in directive.split()[1:]}
    assert policy.startswith("default-src 'none';")
    assert sources == {"'none'", "'unsafe-inline'", "'script'"}


def test_a_large_pack_shows_progress_and_finishes(page, desk, tmp_path):
    """LEVELBOOK_PACK_MB sets its size. The rates are made up."""
    desk.with_levels()
    digits, names = random.Random(1), [f"USD{each}" for each in ("EUR", "JPY", "GBP", "CHF", "CAD")]
    days = int(MEGABYTES * 8_500)
    for source, first in enumerate(range(0, days, 30_000)):
        rows = [
            f"{date(1940, 1, 1) + timedelta(day)},"
            + ",".join(f"1.{digits.randrange(10**18):018}" for _ in names)
            for day in range(min(30_000, days - first))
        ]
        desk.load("\n".join([f"time,{','.join(names)}", *rows]), f"bulk{source}")
    pack = export(desk, tmp_path / "large.zip")
    assert pack.stat().st_size > MEGABYTES * 10**6
    page.tab.reload()
    page.tab.evaluate("""() => {
      const bar = document.querySelector("progress");
      window.shares = [];
      let now = 0;
      performance.now = () => now += 1000;  // Every step is then drawn, however fast the machine.
      new MutationObserver(() => bar.checkVisibility() && shares.push(bar.value))
        .observe(bar, { attributes: true });
    }""")
    page.tab.set_input_files("#pack", pack)
    assert page.shown().passes
    shares = page.tab.evaluate("shares")
    assert shares == sorted(shares)
    assert len(set(shares)) > 2 * len(page.shown().results)  # It moves within checks too.
    assert page.tab.is_hidden("progress")
    page.tab.reload()


def test_a_pack_with_an_approval_a_zone_a_recovered_key_and_a_clock_put_back(page, tmp_path, clock):
    desk = Floor(tmp_path / "book").start(clock, "strict")
    desk.with_approval("calendar zone Asia/Hong_Kong")
    for name in ("Spare", "Fresh"):
        desk.run("key new", desk.key(name))
    desk.run("people recovery-key --public-key", f"{desk.key('Spare')}.pub", by="Ravi")
    clock("2024-06-02T17:00Z")
    desk.with_approval("--confirm-clock Mended delay FX --until 2024-07-01T00:00Z --reason Test")
    desk.run(
        "people replace-key Ravi --reason Lost --public-key", f"{desk.key('Fresh')}.pub", by="Spare"
    )
    pack = export(desk, tmp_path / "pack.zip")
    desk.run("evidence verify", pack)
    assert (shown := page.drop(pack)).passes, shown.verdict


def test_a_pack_passes_with_codes_that_windows_takes_for_devices(page, tmp_path):
    desk = Desk(tmp_path).open().with_levels(code="CON")
    desk.load("time,USDEUR\n2024-01-02,0.9\n", source="aux")
    shown = page.drop(export(desk, tmp_path / "pack.zip"))
    assert shown.passes, shown.verdict
