"""Every governance rule, with the events that it judges and the versions that have it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ...domain.aggregates.approval import ApprovalGiven, ApprovalRefused
from ...domain.aggregates.base import Event
from ...domain.aggregates.cases.cessation import CessationApproved, CessationCompleted
from ...domain.aggregates.cases.complaint import ComplaintResolved, InvestigationBegun
from ...domain.aggregates.cases.methodology_change import ChangeApproved, MaterialityAssessed
from ...domain.aggregates.cases.oversight import ChallengeClosed
from ...domain.aggregates.cases.proposal import CommitteeAdvised, OversightReviewed
from ...domain.aggregates.document import DocumentStored
from ...domain.aggregates.index_definition import (
    CessationAnnounced,
    CessationCancelled,
    IndexCeased,
    IndexLaunched,
    IndexRedefined,
    MethodologyRevised,
    WeightsApplied,
    WeightsRescinded,
    ZoneRecorded,
)
from ...domain.aggregates.levels import HistoryBackfilled, LevelPublished
from ...domain.aggregates.rate_fix import DeliverySetAside, RateCorrected, RateJudged, RatesRecorded
from ...domain.aggregates.rebalance import RebalanceWithdrawn, WeightsFinalised, WeightsProposed
from ...domain.aggregates.restatement import (
    ErrorCorrected,
    ErrorReported,
    IACFeedbackReceived,
    ImpactAssessed,
    RestatementDeclined,
)
from ...domain.aggregates.roster import (
    ConflictDeclared,
    ConflictEnded,
    KeyCompromised,
    KeyReplaced,
    PersonAdded,
    RolesGranted,
    RolesRevoked,
    RosterChangeApproved,
    RosterChangeRejected,
)
from ...projections.view import BookView
from . import changes, documents, lifecycle, people, rates, restatements, second_person, weights
from .breach import Breach


class Rule(NamedTuple):
    check: Callable[[BookView, Any], Iterable[Breach]]
    events: tuple[type[Event], ...]
    since: int = 1
    until: int | None = None  # The last version that has it, once another takes its place.

    def judges(self, event: Event, version: int) -> bool:
        return type(event) in self.events and self.since <= version <= (self.until or version)


RULES = (
    Rule(changes.materiality_weighs_each_factor, (MaterialityAssessed,)),
    Rule(changes.a_change_follows_its_policy, (ChangeApproved,)),
    Rule(changes.a_change_leaves_history_alone, (ChangeApproved,)),
    Rule(changes.a_revision_was_approved, (MethodologyRevised,)),
    Rule(documents.a_document_is_what_it_says, (DocumentStored,)),
    Rule(lifecycle.a_launch_does_not_relabel_history, (IndexLaunched,)),
    Rule(lifecycle.a_cessation_follows_its_policy, (CessationApproved,)),
    Rule(lifecycle.a_cessation_strands_nothing, (CessationApproved,)),
    Rule(lifecycle.the_last_levels_are_published, (CessationCompleted,)),
    Rule(
        lifecycle.an_index_follows_its_cessation,
        (CessationAnnounced, CessationCancelled, IndexCeased),
    ),
    Rule(lifecycle.nothing_is_published_after_the_end, (LevelPublished, HistoryBackfilled)),
    Rule(people.roster_changes_take_two, (PersonAdded, RolesGranted, RolesRevoked, KeyReplaced)),
    Rule(people.the_second_person_is_someone_else, (RosterChangeApproved, RosterChangeRejected)),
    Rule(people.conflicts_are_declared_by_those_who_know, (ConflictDeclared,)),
    Rule(people.nobody_clears_themselves, (ConflictEnded,)),
    Rule(
        people.a_conflict_bars_advice,
        (
            ApprovalGiven,
            IACFeedbackReceived,
            CommitteeAdvised,
            OversightReviewed,
            ChallengeClosed,
            InvestigationBegun,
            ComplaintResolved,
        ),
    ),
    Rule(people.restating_rests_on_independent_advice, (ErrorCorrected,)),
    Rule(people.the_investigator_was_not_involved, (InvestigationBegun, ComplaintResolved)),
    Rule(restatements.a_correction_is_of_the_past, (ErrorReported,)),
    Rule(restatements.an_error_is_reported_after_it_was_made, (ImpactAssessed,)),
    Rule(restatements.advice_is_on_the_present_impact, (ErrorCorrected,)),
    Rule(restatements.committee_is_followed, (ErrorCorrected, RestatementDeclined)),
    Rule(restatements.error_is_material_and_recent, (ErrorCorrected,)),
    Rule(restatements.material_error_is_restated, (RestatementDeclined,)),
    Rule(restatements.stated_factors_are_weighed, (ErrorCorrected, RestatementDeclined)),
    Rule(restatements.only_a_restated_error_is_superseded, (RestatementDeclined,)),
    Rule(restatements.users_are_told_first, (ErrorCorrected,)),
    Rule(weights.weights_follow_from_their_figures, (WeightsProposed,)),
    Rule(weights.weights_leave_history_alone, (WeightsFinalised,)),
    Rule(weights.weights_keep_to_the_timetable, (WeightsFinalised,)),
    Rule(weights.advisory_group_sees_the_weights, (WeightsFinalised,)),
    Rule(weights.a_new_basket_is_a_new_methodology, (WeightsFinalised,)),
    Rule(weights.final_weights_are_taken_back_in_time, (RebalanceWithdrawn,)),
    Rule(weights.applied_weights_were_finalised, (WeightsApplied,)),
    Rule(weights.rescinded_weights_were_withdrawn, (WeightsRescinded,)),
    Rule(rates.a_recorded_rate_is_never_overwritten, (RatesRecorded,)),
    Rule(lifecycle.only_an_unpublished_index_is_redefined, (IndexRedefined,)),
    Rule(lifecycle.a_zone_keeps_its_past, (ZoneRecorded,)),
    Rule(rates.only_an_unused_delivery_is_set_aside, (DeliverySetAside,)),
    Rule(rates.a_series_keeps_its_kind, (RatesRecorded, RateCorrected, RateJudged), since=2),
    Rule(weights.advisory_group_sees_revised_weights, (WeightsFinalised,), since=2),
    Rule(weights.weights_keep_to_their_limits, (WeightsFinalised,), since=2),
    Rule(people.a_compromise_is_declared_by_those_who_know, (KeyCompromised,)),
    Rule(second_person.a_request_is_rejected_by_a_party, (ApprovalRefused,)),
)
