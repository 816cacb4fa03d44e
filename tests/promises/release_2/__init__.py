"""The book and packs that release 2.0.0 wrote. They stand for what users hold, and never change."""

from pathlib import Path

HERE = Path(__file__).parent
BOOK, PACK, PART = (HERE / name for name in ("book.db", "whole.zip", "part.zip"))
LEVELS, TSA_ROOT = HERE / "levels.json", HERE / "tsa-root.pem"
