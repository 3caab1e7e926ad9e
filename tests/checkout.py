"""Makes this checkout importable as `trigpoint`, whatever its folder is called.

Run as a script, it is the `trigpoint` command.
"""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, str(Path(__file__).resolve())]


def load():
    if "trigpoint" not in sys.modules:
        spec = importlib.util.spec_from_file_location("trigpoint", ROOT / "__init__.py")
        sys.modules["trigpoint"] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)


if __name__ == "__main__":
    load()
    from trigpoint.core.cli import run

    run()
