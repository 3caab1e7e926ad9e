"""Runs mypy on the source. The checkout is a package, so it needs a name that Python accepts."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "trigpoint").symlink_to(ROOT)
    options = ["--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"]
    sources = [f"trigpoint/{name}" for name in ("__init__.py", "__main__.py", "core", "plugin")]
    command = [sys.executable, "-m", "mypy", *options, *sources, "trigpoint/tools"]
    sys.exit(subprocess.call(list(map(str, command)), cwd=folder))
