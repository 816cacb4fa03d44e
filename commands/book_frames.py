"""The methods of a Book that give their rows as pandas DataFrames."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..domain.errors import Refused
from ..feeds.formats.opening import TableFile
from ..feeds.options import NO_OPTIONS, ReadOptions
from ..projections.table import Table
from .audit.audit import findings, replay, verify
from .cases.proposals.derivation import Derivation, derive_weights
from .cases.restating.what_if import preview_change, preview_rebalance, what_if
from .indices.weights import weights
from .market_data.listing import quotes, rates
from .publishing.indicative import indicative
from .publishing.status import due, status
from .reading.explain import diff, explain
from .reading.levels import levels, timeline
from .reading.reconcile import reconcile
from .runtime.arguments import checked
from .runtime.frames import Check, to_check, to_frame
from .runtime.session import Session
from .runtime.values import ExactNumber, KnownAt, Several, When


@dataclass(frozen=True, kw_only=True)
class BookFrames(Session):
    exact: bool = False

    @checked
    def levels(
        self,
        code: str,
        *,
        start: When | None = None,
        through: When | None = None,
        first_published: bool = False,
    ) -> pd.DataFrame:
        """An index's levels, oldest first: as they stand, or as they were first published."""
        table = levels(self, code, start=start, through=through, first_published=first_published)
        return self._frame(table)

    @checked
    def rates(
        self,
        source: str,
        *,
        series: Several[str] = (),
        start: When | None = None,
        through: When | None = None,
        versions: bool = False,
    ) -> pd.DataFrame:
        """A source's rates. With `versions`, corrected and disregarded values too."""
        table = rates(self, source, series=series, start=start, through=through, versions=versions)
        return self._frame(table)

    @checked
    def quotes(
        self, source: str, *, start: When | None = None, through: When | None = None
    ) -> pd.DataFrame:
        """A source's trades and quotes."""
        table = quotes(self, source, start=start, through=through)
        return self._frame(table)

    @checked
    def weights(self, code: str, *, on: When | None = None, history: bool = False) -> pd.DataFrame:
        """The weights in force on a day (by default today), or with `history` every set."""
        table = weights(self, code, on=on, history=history)
        return self._frame(table)

    @checked
    def timeline(self, subject: str | None = None, *, every_event: bool = False) -> pd.DataFrame:
        """Who did what, for the book or for one index or case. Routine events are folded."""
        table = timeline(self, subject, every_event=every_event)
        return self._frame(table)

    @checked
    def explain(self, code: str, *, at: When) -> pd.DataFrame:
        """How one level came about, with a row for each fact. The `section` column sorts them.

        The level is worked out again, and Refused is raised if it does not agree.
        """
        table = explain(self, code, at=at)
        return self._frame(table)

    @checked
    def diff(
        self,
        start: KnownAt,
        end: KnownAt | None = None,
        *,
        indices: Several[str] = (),
        every_row: bool = False,
    ) -> pd.DataFrame:
        """What changed between two positions or times of recording. The second defaults to now."""
        table = diff(self, start, end, indices=indices, every_row=every_row)
        return self._frame(table)

    @checked
    def indicative(self, code: str, *, at: When | None = None) -> pd.DataFrame:
        """A level between closes, from intraday rates. It is never recorded or restated."""
        table = indicative(self, code, at=at)
        return self._frame(table)

    @checked
    def status(self) -> pd.DataFrame:
        """Each index's last level, what stops the next one, and its open cases."""
        table = status(self)
        return self._frame(table)

    @checked
    def due(self, *, on: When | None = None) -> pd.DataFrame:
        """What is coming, what is overdue and who must act, as seen from `on` or from today."""
        table = due(self, on=on)
        return self._frame(table)

    @checked
    def what_if(
        self,
        *,
        source: str | None = None,
        corrections: TableFile | None = None,
        scenario: str | Path | None = None,
        case: str | None = None,
        jobs: int = 1,
        scheduler: str | None = None,
        options: ReadOptions = NO_OPTIONS,
    ) -> pd.DataFrame:
        """What corrections would do to published levels. It records nothing and needs no key.

        They come from a rates file for a source, a scenario file, or a restatement case.
        """
        found = what_if(
            self,
            source=source,
            corrections=corrections,
            scenario=scenario,
            case=case,
            jobs=jobs,
            scheduler=scheduler,
            options=options,
        )
        return self._frame(found.changes())

    @checked
    def impact(
        self,
        *,
        source: str | None = None,
        corrections: TableFile | None = None,
        scenario: str | Path | None = None,
        case: str | None = None,
        jobs: int = 1,
        scheduler: str | None = None,
        options: ReadOptions = NO_OPTIONS,
    ) -> pd.DataFrame:
        """As `what_if`, with a row for each index and not for each level."""
        found = what_if(
            self,
            source=source,
            corrections=corrections,
            scenario=scenario,
            case=case,
            jobs=jobs,
            scheduler=scheduler,
            options=options,
        )
        return self._frame(found.summary())

    @checked
    def preview_rebalance(self, case: str, *, start: When | None = None) -> pd.DataFrame:
        """History as if the proposed weights had applied from `start`. It records nothing.

        By default that is their effective date if it has been published, and else the first level.
        """
        found = preview_rebalance(self, case, start=start)
        return self._frame(found.changes())

    @checked
    def preview_change(self, case: str, *, start: When | None = None) -> pd.DataFrame:
        """History as if the proposed settings had applied from `start`. It records nothing.

        By default that is their effective date if it has been published, and else the first level.
        """
        found = preview_change(self, case, start=start)
        return self._frame(found.changes())

    @checked
    def derive_weights(
        self,
        code: str,
        derivation: Derivation,
        *,
        effective: When | None = None,
        workings: bool = False,
        options: ReadOptions = NO_OPTIONS,
    ) -> pd.DataFrame:
        """Weights from their figures, or with `workings` each step to them. It records nothing."""
        table = derive_weights(
            self, code, derivation, effective=effective, workings=workings, options=options
        )
        return self._frame(table)

    @checked
    def verify(
        self,
        *,
        since: str | Path | None = None,
        founder: str | None = None,
        tsa_cert: str | Path | None = None,
    ) -> Check:
        """Check every hash, signature and role.

        `since` is a file with a checkpoint that the book must extend, and `founder` the fingerprint
        of the key that must have opened it. `tsa_cert` has the roots of its timestamps.
        """
        table = verify(self, since=since, founder=founder, tsa_cert=tsa_cert)
        return to_check(table, exact=self.exact)

    @checked
    def replay(
        self,
        *codes: str,
        start: When | None = None,
        through: When | None = None,
        since: str | Path | None = None,
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> Check:
        """Calculate every number again from the events alone, and compare every projection.

        There is a row for each difference. `since` is a file with a checkpoint that you have
        already replayed: only later numbers are calculated.
        """
        table = replay(
            self, *codes, start=start, through=through, since=since, jobs=jobs, scheduler=scheduler
        )
        return to_check(table, exact=self.exact)

    @checked
    def findings(
        self, *codes: str, start: When | None = None, through: When | None = None
    ) -> Check:
        """Check the governance rules again over history, and list all that was out of the ordinary.

        It is false if a rule was broken with no exception or override on record.
        """
        table = findings(self, *codes, start=start, through=through)
        return to_check(table, exact=self.exact)

    @checked
    def reconcile(
        self,
        code: str,
        file: TableFile,
        *,
        tolerance_bp: ExactNumber,
        options: ReadOptions = NO_OPTIONS,
    ) -> Check:
        """Compare with someone else's `time,level` history, wherever the two periods overlap.

        The rows are the times that differ beyond the tolerance, or that the book has no level for.
        """
        table = reconcile(self, code, file, tolerance_bp=tolerance_bp, options=options)
        return to_check(table, exact=self.exact)

    def _frame(self, table: Table) -> pd.DataFrame:
        if table.failed:
            raise Refused("\n".join(table.notes))
        return to_frame(table, exact=self.exact)
