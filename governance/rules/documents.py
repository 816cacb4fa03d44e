"""What a book will keep."""

from collections.abc import Iterator
from hashlib import sha256

from ...domain.aggregates.document import LARGEST_DOCUMENT, DocumentStored
from ...projections.view import BookView
from .breach import Breach, rule


@rule(DocumentStored)
def a_document_is_what_it_says(view: BookView, event: DocumentStored) -> Iterator[Breach]:
    try:
        content = event.content
    except ValueError:
        content = b""
    if sha256(content).hexdigest() != event.sha256:
        yield Breach("document", "its content does not have the SHA-256 that it states")
    if len(content) > LARGEST_DOCUMENT:
        message = f"it has {len(content):,} bytes, and the limit is {LARGEST_DOCUMENT:,}"
        yield Breach("document", message, "Compress it, or attach it in parts")
