"""The Python API: the use cases, as methods of a Book. docs/python.md is its manual."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from .audit import evidence
from .audit.audit import checkpoint
from .audit.backup import backup, rebuild_projections, restore
from .audit.evidence import export_evidence
from .audit.sample import write_sample
from .audit.timestamp import timestamp
from .book_frames import BookFrames
from .cases.announce import announcement
from .cases.oversight.complaint import (
    investigate_complaint,
    open_complaint,
    reply_to_complaint,
    resolve_complaint,
)
from .cases.oversight.document import attach_document, document_content
from .cases.oversight.review import (
    answer_challenge,
    close_challenge,
    raise_challenge,
    record_minutes,
    record_review,
)
from .cases.proposals.cessation import (
    approve_cessation,
    complete_cessation,
    propose_cessation,
    seek_administrator,
    withdraw_cessation,
)
from .cases.proposals.change import approve_change, assess_change, propose_change, withdraw_change
from .cases.proposals.hearings import (
    advise,
    circulate,
    consult,
    oversee,
    record_comment,
    record_feedback,
    respond_to_comment,
)
from .cases.proposals.rebalance import (
    finalise_rebalance,
    propose_rebalance,
    revise_rebalance,
    withdraw_rebalance,
)
from .cases.restating.restatement import (
    advise_restatement,
    announce_restatement,
    approve_restatement,
    decline_restatement,
    open_restatement,
)
from .indices.calendar import amend_calendar, import_calendar
from .indices.index import define, define_from_catalogue
from .indices.launch import launch
from .indices.listing import definition
from .indices.policy import adopt_policy
from .indices.upgrade import upgrade
from .indices.zones import choose_zone
from .market_data.amendments import accept_rate, correct_rates, disregard, judge_rate
from .market_data.importing import import_rates
from .people.init import init
from .people.keys import declare_compromised, register_recovery_key, replace_key
from .people.people import (
    add_person,
    declare_conflict,
    end_conflict,
    grant_roles,
    revoke_roles,
)
from .people.requests import approve_request, reject_request
from .publishing.backfill import backfill
from .publishing.fallbacks import declare_disruption, delay, escalate
from .publishing.publish import publish
from .reading.report import write_report
from .running.run import run, watch
from .runtime.arguments import checked
from .runtime.frames import Check, to_check
from .runtime.values import KnownAt


@dataclass(frozen=True, kw_only=True)
class Book(BookFrames):
    """A book in a file or at a postgresql:// URL. Each call is one transaction.

    `key` is the private key file that signs, and is needed only to write. Numbers come as floats
    or, with `exact`, as Decimals.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "known_at", _position_or_time(self.known_at))

    def as_known_at(self, known_at: KnownAt) -> Self:
        """The book as it stood at a position, or at a time of recording."""
        return replace(self, known_at=known_at)

    def signed_by(self, key: str | Path, passphrase: str | None = None) -> Self:
        """The same book, under someone else's key."""
        return replace(self, key=key, passphrase=passphrase)

    def as_dry_run(self) -> Self:
        """The same book, on which commands are checked and never recorded."""
        return replace(self, dry_run=True)

    def close(self) -> None:
        """Does nothing, since no connection outlives a call."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self.close()

    # Reading
    definition = checked(definition)
    announcement = checked(announcement)
    write_report = checked(write_report)

    # Setting up
    init = checked(init)
    rebuild_projections = checked(rebuild_projections)
    adopt_policy = checked(adopt_policy)
    define = checked(define)
    define_from_catalogue = checked(define_from_catalogue)
    upgrade = checked(upgrade)
    launch = checked(launch)
    import_calendar = checked(import_calendar)
    amend_calendar = checked(amend_calendar)
    choose_zone = checked(choose_zone)

    # The roster
    add_person = checked(add_person)
    grant_roles = checked(grant_roles)
    revoke_roles = checked(revoke_roles)
    replace_key = checked(replace_key)
    register_recovery_key = checked(register_recovery_key)
    declare_compromised = checked(declare_compromised)
    approve_request = approve_roster_change = checked(approve_request)
    reject_request = reject_roster_change = checked(reject_request)
    declare_conflict = checked(declare_conflict)
    end_conflict = checked(end_conflict)

    # Publishing
    import_rates = checked(import_rates)
    accept_rate = checked(accept_rate)
    disregard = checked(disregard)
    correct_rates = checked(correct_rates)
    judge_rate = checked(judge_rate)
    backfill = checked(backfill)
    publish = checked(publish)
    run = checked(run)
    watch = checked(watch)
    delay = checked(delay)
    escalate = checked(escalate)
    declare_disruption = checked(declare_disruption)

    # Restatements
    open_restatement = checked(open_restatement)
    advise_restatement = checked(advise_restatement)
    announce_restatement = checked(announce_restatement)
    approve_restatement = checked(approve_restatement)
    decline_restatement = checked(decline_restatement)

    # Rebalances, changes and cessations
    propose_rebalance = checked(propose_rebalance)
    revise_rebalance = checked(revise_rebalance)
    finalise_rebalance = checked(finalise_rebalance)
    withdraw_rebalance = checked(withdraw_rebalance)
    propose_change = checked(propose_change)
    assess_change = checked(assess_change)
    approve_change = checked(approve_change)
    withdraw_change = checked(withdraw_change)
    propose_cessation = checked(propose_cessation)
    seek_administrator = checked(seek_administrator)
    approve_cessation = checked(approve_cessation)
    withdraw_cessation = checked(withdraw_cessation)
    complete_cessation = checked(complete_cessation)
    circulate = checked(circulate)
    record_feedback = checked(record_feedback)
    advise = checked(advise)
    oversee = checked(oversee)
    consult = checked(consult)
    record_comment = checked(record_comment)
    respond_to_comment = checked(respond_to_comment)

    # Complaints, reviews and documents
    open_complaint = checked(open_complaint)
    investigate_complaint = checked(investigate_complaint)
    resolve_complaint = checked(resolve_complaint)
    reply_to_complaint = checked(reply_to_complaint)
    record_review = checked(record_review)
    record_minutes = checked(record_minutes)
    raise_challenge = checked(raise_challenge)
    answer_challenge = checked(answer_challenge)
    close_challenge = checked(close_challenge)
    attach_document = checked(attach_document)
    document_content = checked(document_content)

    # Audit
    checkpoint = checked(checkpoint)
    timestamp = checked(timestamp)
    export_evidence = checked(export_evidence)
    write_sample = checked(write_sample)
    backup = checked(backup)
    restore = checked(restore)


@checked
def verify_evidence(
    file: str | Path,
    *,
    since: str | Path | None = None,
    founder: str | None = None,
    tsa_cert: str | Path | None = None,
) -> Check:
    """Verify an evidence pack. It needs no book."""
    table = evidence.verify_evidence(file, since=since, founder=founder, tsa_cert=tsa_cert)
    return to_check(table, exact=False)


@checked
def _position_or_time(known_at: KnownAt | None) -> KnownAt | None:
    return known_at
