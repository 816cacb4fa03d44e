"""Old and new weights, side by side."""

from collections.abc import Iterator

from ....domain.aggregates.index_definition import DefinitionCorrected, IndexDefinition
from ....domain.aggregates.restatement import Restatement
from ....domain.weights import Basket
from ....projections.table import Table
from ....projections.view import BookView
from .notice import Section


def weights_table(old: Basket, new: Basket) -> Table:
    before, after = old.shown(), new.shown()
    rows = [(each, before.get(each), after.get(each)) for each in sorted(before | after)]
    return Table(
        ("Currency", f"Previous ({old.unit.strip()})", f"Updated ({new.unit.strip()})"), rows
    )


def restated_weights(view: BookView, case: Restatement) -> Iterator[Section]:
    """Against those in force just before the case replaced them, whatever has happened since."""
    for correction in case.report.corrections.definitions:
        if basket := correction.basket:
            applied = (
                event.position - 1
                for event in view.events(
                    DefinitionCorrected, stream=IndexDefinition.stream(correction.code)
                )
                if event.restatement == case.name
            )
            index = view.at(next(applied, case.steps[-1].position)).definition(correction.code)
            table = weights_table(index.basket_on(basket.effective), basket)
            yield Section(f"Weights from {basket.effective}: {index.code}", (), table)
