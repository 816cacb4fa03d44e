"""What users are told."""

from ...domain.errors import BadInput
from ...governance.reporting.announcements.notice import Form, rendered
from ...governance.reporting.announcements.wording import notice_of
from ...projections.application import aggregate_type
from ..runtime.names import stream_of
from ..runtime.session import Session, reading


def announcement(session: Session, subject: str, *, form: Form = "markdown") -> str:
    """The notice of a case as it now stands, or of an index's latest interruption."""
    if form not in ("markdown", "html"):
        raise BadInput("A notice is written as markdown or html.")
    with reading(session) as view:
        stream = stream_of(view, subject)
        found = view.get(aggregate_type(stream), stream.partition("/")[2])
        return rendered(notice_of(view, found), form)
