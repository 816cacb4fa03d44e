"""A what-if, as a paper for the committee."""

from collections.abc import Sequence
from datetime import date

from ...domain.corrections import Corrections
from ...projections.view import BookView
from ..what_if import Outcome
from .charts import comparison
from .rendering import render


def what_if_html(
    view: BookView, corrections: Corrections, outcomes: Sequence[Outcome], *, today: date
) -> str:
    """`view` is the book that the what-if was worked out on."""
    return render(
        "what_if.html.j2",
        origin=view.reader.origin,
        position=view.position,
        recorded_at=view.reader.entry(view.position).recorded_at,
        checkpoint=view.reader.checkpoint(),
        today=today,
        corrections=list(corrections.describe()),
        impacts=[each.impact for each in outcomes if each.impact],
        indices=[
            (
                view.definition(each.code),
                view.policy_of(each.code),
                comparison(
                    view.definition(each.code).schedule,
                    view.levels(each.code).current(),
                    each.changes,
                    ("Published", "Corrected"),
                ),
            )
            for each in outcomes
            if each.changes
        ],
    )
