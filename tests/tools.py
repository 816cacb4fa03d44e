"""Programs and libraries that only some tests need. Without one they skip, or in CI they fail."""

import os
import shutil
from importlib import import_module

import pytest


def missing(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    return found or missing(f"{name} is not on PATH")


def office_suite():
    """It is slow to start, so even one that is installed waits for the full run."""
    if os.environ.get("CI") != "true":
        pytest.skip("It needs LibreOffice. To run every test: make test CI=true")
    return program("soffice")


def library(name):
    try:
        return import_module(name)
    except ImportError:
        return missing(f"{name} is not installed. To run every test: make test CI=true")
