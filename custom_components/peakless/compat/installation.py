"""Whether the solver came along with this folder.

In the repository `solver_core` is a link, which a copy made by hand loses. The modules that Home Assistant imports
first look here before they import the rest, so that people are told what to do.
"""

from pathlib import Path
from typing import Final

IS_COMPLETE: Final = (Path(__file__).parents[1] / "solver_core" / "__init__.py").is_file()
