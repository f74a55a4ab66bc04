"""Sweep World3 on a Dask cluster. Give a scheduler's address, or none for this machine."""

import sys

from distributed import Client

import dynsim

if __name__ == "__main__":
    with Client(sys.argv[1]) if sys.argv[1:] else Client(dashboard_address=None) as client:
        members = dynsim.load("world3").sweep(
            {"NRI": "uniform(5e11,2e12)"}, samples=400, vars="POP", every=50, client=client
        )
        # The workers simulate now, and send back only their sums.
        print(members.groupby("TIME")["POP"].mean().compute())
