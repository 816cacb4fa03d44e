"""The file that a suggested command names, so that it changes only the rates that were told of."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ...domain.errors import LevelbookError
from ...domain.time.moments import moment_of, stamp_of
from ...feeds.connectors.archive import Archive
from ...feeds.connectors.transfer import FetchedFile
from ...feeds.options import ReadOptions, as_typed
from ..cases.restating.scenario import gather
from ..runtime.session import reading
from .current import CurrentPass
from .memory import RevisedRate


class RatesFile(NamedTuple):
    source: str
    file: Path
    options: ReadOptions

    @property
    def typed(self) -> str:
        path = shlex.quote(str(self.file))
        return f"{path} --source {self.source} {as_typed(self.options)}".strip()


def narrowed(run: CurrentPass, sent: RatesFile, rates: Sequence[RevisedRate]) -> RatesFile:
    """The source's own file is the better evidence, but may repeat a value since corrected."""
    meant = {(each.series, each.stamp) for each in rates}
    with suppress(LevelbookError), reading(run.session) as view:
        named = gather(view, sent.source, sent.file, None, sent.options).rates_named()
        if {(series, stamp_of(time)) for _, series, time in named} <= meant:
            return sent
    if run.session.dry_run:
        return sent
    rows = (
        f"{moment_of(each.stamp, each.dated).isoformat()},{each.series},{each.value}\n"
        for each in rates
    )
    data = f"time,series,value\n{''.join(rows)}".encode()
    with TemporaryDirectory(prefix="levelbook-") as scratch:
        extract = FetchedFile.kept(Path(scratch), f"part-of-{sent.file.stem}.csv", data, "")
        kept = Archive(run.settings.archive).keep(extract)
    return RatesFile(sent.source, kept, ReadOptions(fresh=True))
