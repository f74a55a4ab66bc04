"""Which of three assumptions matters most to World3's population in 2100? Sobol indices by SALib."""

from typing import Any

from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

import dynsim

problem: dict[str, Any] = {
    "num_vars": 3,
    "names": ["NRI", "ALIC1", "PPTD"],  # resources, the life of capital, the delay of pollution
    "bounds": [[5e11, 2e12], [12, 16], [10, 30]],
}
samples = sampling.sample(problem, 256, calc_second_order=False, seed=1)

members = dynsim.load("world3").sweep(samples, names=problem["names"], vars="POP", at=2100)

found = analysis.analyze(problem, members["POP"].to_numpy(), calc_second_order=False, seed=1)
total, first = found.to_df()
print(first.join(total).round(2))
