"""Makes the example package look installed, as pip would leave it, without building it."""

import sys
import tomllib
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[1] / "examples" / "own-method"


def install(monkeypatch, folder, *edits, **project):
    """Each edit is (old, new) for the module's text. `project` replaces its name or version."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text("utf-8"))["project"] | project
    text = (EXAMPLE / "levelbook_collar.py").read_text("utf-8")
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    record = folder / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    record.mkdir(parents=True)
    (folder / "levelbook_collar.py").write_text(text, "utf-8")
    (record / "METADATA").write_text(
        "Name: {name}\nVersion: {version}\n".format(**project), "utf-8"
    )
    [(group, points)] = project["entry-points"].items()
    lines = [f"[{group}]", *(f"{kind} = {target}" for kind, target in points.items())]
    (record / "entry_points.txt").write_text("\n".join(lines), "utf-8")
    sys.modules.pop("levelbook_collar", None)
    monkeypatch.syspath_prepend(folder)


DEFINITION = EXAMPLE / "COLLAR.toml"


SECOND_RULES = ("rules_version: ClassVar = 1", "rules_version: ClassVar = 2")


HALVED_FROM_THEN = ("self.limit_percent / 100", "self.limit_percent / 100 / inputs.rules.method")


@pytest.fixture
def release(tmp_path):
    """Replaces the installed release. With `removed`, none is left."""
    with pytest.MonkeyPatch.context() as patch:

        def replace(*edits, version="0.1.0", removed=False):
            patch.undo()
            if not removed:
                install(
                    patch,
                    tmp_path / f"site-{len(list(tmp_path.iterdir()))}",
                    *edits,
                    version=version,
                )

        yield replace


@pytest.fixture
def collar(desk, release):
    release()
    desk.run("index define", DEFINITION)
    desk.run("rates import --source spot", EXAMPLE / "spot.csv")
    desk.run("publish COLLAR --at 2024-01-05")
    return desk
