"""What the core's messages call a flag in QGIS, where there is no command line."""

from __future__ import annotations

import re

from ..core import settings
from ..core.formats import options
from ..core.text import tr


def flag_titles() -> dict[str, str]:
    """The start of each label, up to its example or explanation."""
    labels = {**settings.titles(), **options.titles(), "crs": tr("CRS"), "angles": tr("Angles in")}
    return {
        name.replace("_", "-"): tr("“{label}”", label=re.split("[,:(]", label)[0].strip())
        for name, label in labels.items()
    }
