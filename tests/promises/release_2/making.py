"""How the files in this folder were made: every event and every method, on made-up data."""

import json
import shutil
from datetime import UTC, datetime
from tempfile import TemporaryDirectory

import time_machine

from levelbook.domain.aggregates.registry import EVENTS
from tests.commands.running.plant import DEFINITION, OUT, Plant, euros
from tests.governance.timestamps.authority import LocalAuthority
from tests.promises import format_1
from tests.promises.release_1 import write_keys
from tests.promises.release_2 import BOOK, LEVELS, PACK, PART, TSA_ROOT
from tests.samples import sample


def make():
    with TemporaryDirectory() as folder:
        write_keys(folder, ["Mei"])
        desk = Plant(folder)
        with time_machine.travel(datetime(2024, 1, 1, tzinfo=UTC)):
            desk.open()
        desk.run("--confirm-clock Dormant calendar zone Asia/Hong_Kong")
        for part in (*format_1.PARTS, _keys, _deliveries, _strict_days, _timestamp):
            part(desk)
        archive = desk.folder / "archive"
        desk.run("evidence export --confidential --record --originals", archive, "--out", PACK)
        desk.run("evidence export --index EURO --through 2024-01-05 --out", PART)
        assert {row["event"] for row in desk.rows("audit log")} == set(EVENTS)
        shutil.copy(desk.location, BOOK)
        levels = {each["code"]: desk.levels(each["code"]) for each in desk.rows("index list")}
        LEVELS.write_text(json.dumps(levels, indent=0) + "\n", encoding="utf-8")


def _keys(desk):
    for name in ("Spare", "Carl2"):
        desk.run("key new", desk.key(name))
    desk.run("people recovery-key --public-key", f"{desk.key('Spare')}.pub", by="Carl")
    desk.run("people compromised Carl --since 2024-06-01 --reason Stolen")
    desk.run(
        "people replace-key Carl --reason Stolen --public-key",
        f"{desk.key('Carl2')}.pub",
        by="Spare",
    )


def _deliveries(desk):
    desk.rates("fx", "2024-01-15,USDEUR,9.72")
    desk.run("rates disregard --reason Garbled --delivery", f"RF-{desk.position()}")
    desk.run("disruption FX --from 2024-01-16 --reason Outage")
    desk.run("disruption FX --from 2024-01-16 --reason Mended --withdraw")
    desk.run("publish FX --carry Late")
    [quotes] = sample("fixing", seed=2).files.values()
    desk.run("rates import --source platform --complete", desk.file("quotes.csv", quotes))


def _strict_days(desk):
    text = DEFINITION.format(code="EURO", currency="EUR", source="desk")
    text = text.replace("weekdays", "source").replace("UTC", "Europe/London")
    desk.run("index define", desk.file("EURO.toml", text))
    desk.run("index define --replace", desk.file("EURO.toml", f'policy = "strict"{text}'))
    (desk.folder / "inbox").mkdir()
    desk.configure(indices=["EURO"], destination=[OUT, {"url": "EURO.toml/blocked"}])
    desk.drop("first.csv", euros("2024-01-02,0.9000", "2024-01-03,0.9090", "2024-01-04,9.180"))
    desk.one_pass(exit_code=1)

    desk.attempt("rates accept --source desk --series USDEUR --at 2024-01-04 --reason Real")
    desk.run("people reject AP-1 --reason 'A slipped point'", by="Ravi")
    right = desk.file("right.csv", euros("2024-01-04,0.9180"))
    desk.attempt("rates correct --source desk --reason Resent", right)
    desk.run("people approve AP-2", by="Ravi")
    desk.run("rates correct --source desk --reason Resent", right)

    desk.configure(indices=["EURO"])
    desk.drop("second.csv", euros("2024-01-05,0.9270", "2024-01-08,0.9360"))
    desk.one_pass()
    first, second = (
        desk.file(f"{rate}.csv", euros(f"2024-01-03,{rate}")) for rate in ("0.9100", "0.9108")
    )
    desk.run("restatement open --source desk --reason Revised --corrections", first)
    desk.restate("--source", "desk", "--corrections", second)
    desk.run("restatement decline RS-3 --reason 'Revised again'")
    desk.one_pass()


def _timestamp(desk):
    authority = LocalAuthority(desk.folder / "tsa").start()
    desk.run("audit timestamp --url", authority.url)
    authority.stop()
    shutil.copy(authority.root, TSA_ROOT)


if __name__ == "__main__":
    make()
