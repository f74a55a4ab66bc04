"""DYNSIM names the binary that the package is held to. The default is the one on the PATH."""

import io
import json
import os
import subprocess

import pandas as pd
import pytest

import dynsim


class CommandLine:
    def output(self, *words):
        command = [os.environ.get("DYNSIM", "dynsim"), *map(str, words)]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout

    def frame(self, *words, index=None):
        text = io.StringIO(self.output(*words, "--format", "csv"))
        frame = pd.read_csv(text, dtype=object)
        frame = frame.astype({name: float for name in frame.columns if name != "VARIABLE"})
        return frame if index is None else frame.set_index(index)

    def json(self, *words):
        return json.loads(self.output(*words, "--format", "json"))


@pytest.fixture
def command():
    return CommandLine()


@pytest.fixture(scope="session")
def world3():
    return dynsim.load("world3")


@pytest.fixture
def assert_same():
    """Bit for bit. CSV does not tell whole doubles from integers."""

    def check(found, expected):
        options = {"check_exact": True, "check_dtype": False, "check_index_type": False}
        pd.testing.assert_frame_equal(found, expected, **options)

    return check
