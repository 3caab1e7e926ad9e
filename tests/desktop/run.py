"""Runs the tests of this folder inside QGIS; tools/run_qgis.py starts it."""

import sys
from pathlib import Path

import pytest

sys.exit(pytest.main([str(Path(__file__).parent), "-p", "no:cacheprovider", *sys.argv[1:]]))
