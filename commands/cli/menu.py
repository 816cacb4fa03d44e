"""Every command, with its module and its line in `levelbook --help`.

A group of subcommands is a Typer of the same name in its module. A single command is in `top`.
"""

from typing import NamedTuple


class Item(NamedTuple):
    module: str
    help: str


SECTIONS = {
    "Setting up": {
        "demo": Item("demo", "Build a sample book and walk through the whole job."),
        "init": Item("setup", "Open a new book."),
        "key": Item("setup", "Make a signing key."),
        "people": Item("people", "The roster: who may sign what."),
        "policy": Item("policies", "The rules that each index is governed by."),
        "index": Item("indices", "Define indices, and look at them."),
        "calendar": Item("calendars", "Business days and closures."),
    },
    "Publishing": {
        "rates": Item("rates", "Import market data, and deal with doubtful rates."),
        "backfill": Item("publishing", "Calculate history in bulk, before going live."),
        "publish": Item("publishing", "Publish each level that is due."),
        "indicative": Item("publishing", "An intraday level, which is never recorded."),
        "delay": Item("fallbacks", "Announce a new time for a level."),
        "escalate": Item("fallbacks", "Allow a rate to be carried beyond the limit."),
        "disruption": Item("fallbacks", "Allow levels on days with no data."),
    },
    "Reading": {
        "status": Item("oversight", "Each index's last level, holds and open cases."),
        "levels": Item("levels", "An index's levels."),
        "explain": Item("explaining", "How one level came about."),
        "diff": Item("explaining", "What changed between two positions."),
        "reconcile": Item("levels", "Compare levels with someone else's."),
        "timeline": Item("levels", "Who did what, and when."),
        "report": Item("reporting", "Write the book up as one HTML file."),
    },
    "Governance": {
        "due": Item("oversight", "What is coming, what is overdue and who must act."),
        "rebalance": Item("rebalances", "Change an index's weights."),
        "restatement": Item("restatements", "Try out an error, and correct published levels."),
        "change": Item("changes", "Change a methodology."),
        "cessation": Item("cessations", "Bring an index to an end."),
        "complaint": Item("complaints", "Record and investigate complaints."),
        "review": Item("reviews", "Yearly reviews."),
        "minutes": Item("reviews", "Committee minutes."),
        "challenge": Item("reviews", "Challenges by the oversight function."),
        "document": Item("documents", "Attach documents, and get them back."),
        "announce": Item("announcements", "Write a notice to users from the events."),
    },
    "Audit": {
        "audit": Item("audit", "Verify, replay and inspect the log."),
        "evidence": Item("evidence", "Export and verify packs for a regulator."),
        "backup": Item("backups", "Write the whole log to a file."),
        "restore": Item("backups", "Make a book from a backup or another book."),
        "projections": Item("setup", "Rebuild the tables that are derived from the log."),
    },
}

MENU = {name: item for items in SECTIONS.values() for name, item in items.items()}
