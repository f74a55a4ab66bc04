"""Fit a logistic curve to the census of the United States, and carry it on to 2000.

The counts, in millions, are the U.S. Census Bureau's. Pearl and Reed (1920) fitted the same curve
to the same years, and found a limit of 197 million.
"""

import pandas as pd

import dynsim

model = dynsim.loads("""
L POP.K = POP.J + DT * GROWTH * POP.J * (1 - POP.J / LIMIT)
N POP = 4
C GROWTH = .02
C LIMIT = 400
N TIME = 1790
SPEC DT = 1, LENGTH = 2000, METHOD = RK4
""")
counts = [
    3.929,
    5.308,
    7.24,
    9.638,
    12.866,
    17.069,
    23.192,
    31.443,
    38.558,
    50.189,
    62.98,
    76.212,
    92.228,
]
census = pd.Series(counts, index=range(1790, 1911, 10), name="POP")

fit = model.fit(census, free={"GROWTH": (0, 1), "LIMIT": (0, None), "POP": (0, None)})

print(pd.DataFrame({"value": fit.parameters, "standard error": fit.std_errors}))
print(model.run(set=fit.parameters, vars="POP", every=30))
