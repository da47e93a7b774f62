import json
import subprocess
import sysconfig
import warnings
from pathlib import Path

import pytest

import turnsight


@pytest.fixture(scope="session", autouse=True)
def no_download(tmp_path_factory):
    """A new model gets the offline preset."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_HUB_OFFLINE", "1")
        patch.setenv("HF_HUB_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def assets():
    return Path(__file__).resolve().parents[2] / "assets"


@pytest.fixture(scope="session")
def mug(assets):
    return assets / "test/mug/01.jpg"


@pytest.fixture(scope="session")
def model(assets, tmp_path_factory):
    """Of all the samples. It must not be changed."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*tower-a.*look alike")
        return turnsight.learn(assets / "learn", model=tmp_path_factory.mktemp("samples") / "m", preset="offline")


@pytest.fixture(scope="session")
def program():
    return Path(sysconfig.get_path("scripts"), "turnsight")


@pytest.fixture(scope="session")
def command(program):
    def rows(*arguments):
        ran = subprocess.run([program, *arguments, "--json"], capture_output=True, text=True, check=True)
        return [json.loads(line) for line in ran.stdout.splitlines()]

    return rows
