"""How format-1.db and format-1.zip were made: every event and every method, on made-up data.

They stand for the books that users hold, so they are never made again. A later format adds its own.
"""

import shutil
from pathlib import Path

from levelbook.domain.methods.registry import METHODS
from tests.desk import BASKET, RATES, Desk
from tests.samples import sample

HERE = Path(__file__).parent
BOOK, PACK = HERE / "format-1.db", HERE / "format-1.zip"


def make(folder):
    desk = Desk(folder).open()
    for part in PARTS:
        part(desk)
    desk.run("evidence export --record --recipient Regulator --out", desk.folder / PACK.name)
    shutil.copy(desk.location, BOOK)
    shutil.copy(desk.folder / PACK.name, PACK)


def _roster(desk):
    for name, role in (("Ravi", "iac"), ("Carl", "compliance"), ("Tom", "operator")):
        desk.hire(name, role)
    desk.run("people grant Tom --role iac")
    desk.run("key new", desk.key("Tom2"))
    desk.run("people replace-key Tom --reason Lost --public-key", f"{desk.key('Tom2')}.pub")
    desk.run("people revoke Tom --role iac --reason Moved")
    desk.hire("Olga", "oversight")
    desk.run("people revoke Tom --reason Left")
    desk.run("people approve PR-1", by="Olga")
    desk.run("people grant Carl --role admin")
    desk.run("people reject PR-2 --reason 'Not independent'", by="Olga")


def _methods(desk):
    """Each sample under its own codes and sources: part backfilled, the last day live."""
    for kind in METHODS:
        made_up = sample(kind, seed=1)
        names = {f'"{source}"': f'"{kind}.{source}"' for source in made_up.files}
        codes = [text.split('"')[1] for text in made_up.definitions]
        names |= {f'"{code}"': f'"{kind}.{code}"' for code in codes}
        for text in made_up.definitions:
            head, _, rest = text.partition("[schedule]")
            for old, new in names.items():
                head = head.replace(f"code = {old}", f"code = {new}")
                for key in ("source", "fixing", "parent"):
                    rest = rest.replace(f"{key} = {old}", f"{key} = {new}")
            desk.run("index define", desk.file("index.toml", f"{head}[schedule]{rest}"))
        for source, text in made_up.files.items():
            desk.load(text, f"{kind}.{source}")
        own = [f"{kind}.{code}" for code in codes]
        desk.run("backfill", *own, "--through", made_up.through.replace(day=1))
        desk.run("publish", *own, "--at", made_up.through)


def _daily_work(desk):
    desk.define(policy="bloomberg")
    desk.load(RATES.replace("0.9050", ""))
    desk.run("backfill FX --through 2024-01-04")
    desk.run("index launch FX --from 2024-01-05 --on 2024-01-04")
    desk.run("publish FX")
    desk.load(RATES)
    desk.load("time,USDEUR,USDJPY\n2024-01-10,0.97,1430\n2024-01-11,9.7,\n")
    desk.run("delay FX --until 2024-01-11T09:00Z --reason Checking")
    desk.run("rates accept --source fx --series USDEUR --at 2024-01-10 --reason Real")
    desk.run("rates disregard --source fx --series USDJPY --at 2024-01-10 --reason Typo")
    desk.run(
        "rates judge --source fx --series USDEUR --at 2024-01-11 --value 0.971 --reason Brokers"
    )
    desk.run("escalate FX --source fx --series USDJPY --reason Closed")
    desk.run("disruption FX --from 2024-01-12 --reason Outage")
    desk.run("publish FX")
    desk.run("calendar close weekdays 2024-12-25 --reason Christmas")


def _restatements(desk):
    [(source, quotes)] = sample("fixing", seed=1).files.items()
    header, *rows = quotes.splitlines()
    last = rows[-1].split(",")
    desk.file("quote.csv", f"{header}\n{','.join([*last[:5], 'Z', *last[6:]])}")
    first = desk.rows(f"rates quotes --source fixing.{source}")[0]["id"]
    errors = f"""
        rate = [{{ source = "fx", series = "USDJPY", time = 2024-01-02, value = 141 }}]
        file = [{{ source = "fixing.{source}", path = "quote.csv" }}]
        quote = [{{ disregard = "{first}" }}]
        weights = [{{ index = "FX", effective = 2024-01-02, percent = {{ EUR = 40, JPY = 60 }} }}]
    """
    desk.run("restatement open --reason Several --scenario", desk.file("errors.toml", errors))
    desk.run(
        "restatement feedback RS-1 --object --confidential --text 'Not to be shown'", by="Ravi"
    )
    desk.run("restatement announce RS-1 --expected 2099-01-01")
    names = "importance timing breadth products magnitude burden analytics"
    factors = [word for name in names.split() for word in ("--factor", f"{name}=Weighed")]
    desk.run("restatement approve RS-1 --reason Material", *factors)
    late = desk.file("late.csv", "time,USDEUR\n2024-01-05,0.9050\n")
    desk.run("restatement open --reason Late --source fx --corrections", late)
    desk.run("restatement decline RS-2 --reason Old", *factors)


def _cases(desk):
    text = BASKET.format(code="OLD", policy="refinitiv", kind="geometric")
    desk.run("index define", desk.file("OLD.toml", text))
    desk.run("publish OLD --at 2024-01-03")
    shares = desk.file("shares.csv", "currency,trade,turnover\nEUR,30,30\nJPY,10,20\n")
    desk.run("rebalance propose OLD --effective 2098-10-01 --shares", shares)
    desk.run("rebalance circulate RB-1 --to 'Ada, HKEX'")
    desk.run("rebalance feedback RB-1 --from 'Ada, HKEX' --text Fine")
    desk.run("rebalance finalise RB-1")
    desk.run("rebalance withdraw RB-1 --reason Revised")

    change = "change propose OLD --title Source --reason Cheaper --set source=other --effective"
    desk.run(change, "2098-01-01", "--on", "2024-02-01")
    desk.run("change assess MC-1 --material --reason Inputs --on 2024-02-01")
    desk.run("change consult MC-1 --closes 2024-03-01 --on 2024-02-01")
    desk.run("change comment MC-1 --from Acme --text Why --on 2024-02-02")
    desk.run("change respond MC-1 1 --text Because --on 2024-02-03")
    desk.run("change advise MC-1 --support --text Sound", by="Ravi")
    desk.run("change oversee MC-1 --support --text Due", by="Olga")
    desk.run("change approve MC-1 --reason Advised")
    desk.run(change.replace("other", "third"), "2099-01-01")
    desk.run("change withdraw MC-2 --reason Dropped")

    for case, last_day in (("CE-1", "2099-01-01"), ("CE-2", "2024-01-03")):
        on = ("--on", "2024-01-03")
        desk.run("cessation propose OLD --reason Unused --last-day", last_day, *on)
        desk.run("cessation seek --text Agreed --found Acme", case, *on)
        desk.run("cessation approve --reason Handed --exceptional Urgent", case, *on)
        if case == "CE-1":
            desk.run("cessation withdraw CE-1 --reason Sooner", *on)
    desk.run("cessation complete CE-2")


def _records(desk):
    desk.run("people conflict OLD --reason 'Holds a note'", by="Ravi")
    desk.run("people end-conflict OLD --name Ravi --reason Sold", by="Carl")
    desk.run("complaint open FX --from Acme --text Late")
    desk.run("complaint investigate CP-1", by="Carl")
    desk.run("complaint resolve CP-1 --upheld --text True", by="Carl")
    desk.run("complaint reply CP-1 --text Sorry", by="Carl")
    desk.run("challenge raise RS-1 --text Why", by="Olga")
    desk.run("challenge answer CH-1 --text Clients")
    desk.run("challenge close CH-1 --text Accepted", by="Olga")
    desk.run("minutes record --body oversight --text Met", by="Olga")
    desk.run("minutes record --body committee --text Met", by="Ravi")
    desk.run("review record FX --text Suitable")
    desk.run("document attach RV-1", desk.file("note.txt", "A made-up note."))


PARTS = (_roster, _methods, _daily_work, _restatements, _cases, _records)
