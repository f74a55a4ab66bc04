"""Run, sweep, fit and optimise system-dynamics models, with results in pandas.

>>> import dynsim
>>> float(dynsim.load("world3").run()["POP"].loc[1900])
1600000000.0
"""

from ._messages import ModelError, ModelWarning
from ._model import Model, library, load, loads
from ._native import VERSION as __version__
from ._solution import Fit, Solution

__all__ = [
    "Fit",
    "Model",
    "ModelError",
    "ModelWarning",
    "Solution",
    "__version__",
    "library",
    "load",
    "loads",
]
