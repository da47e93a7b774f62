import dataclasses
import multiprocessing
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import turnsight


def test_a_tracker_counts_what_crosses_its_line(model, mug):
    tracker, thing, crossings = turnsight.Tracker(model, line=(300, 0, 300, 224)), np.asarray(Image.open(mug)), []
    for x in range(40, 340, 20):
        tracks = tracker.update(np.pad(thing, ((0, 0), (x, 376 - x), (0, 0)), "edge"))
        crossings += tracker.crossings
    assert [(it.id, it.label) for it in tracks] == [(1, "mug")]
    assert crossings == [turnsight.Crossing(1, "mug", "forward")]
    assert tracker.counts == {"mug": {"forward": 1, "backward": 0}}
    with pytest.raises(ValueError, match="two different points"):
        turnsight.Tracker(model, line=(1, 1, 1, 1))


def test_views_are_corrected_and_strangers_and_ties_are_known(assets, mug, tmp_path):
    model = turnsight.learn(assets / "learn/mug", tmp_path / "m", fixed_camera=True)
    with pytest.warns(turnsight.TurnsightWarning, match="another shape"):
        model.classify(Image.open(mug).crop((0, 20, 224, 200)))
    with pytest.warns(turnsight.TurnsightWarning, match="look alike"):
        turnsight.learn(assets / "learn/mug", model.path, label="twin")
    assert model.classify(mug).rivals == ("mug", "twin")
    turnsight.learn([], model.path, strangers=mug)
    assert model.classify(mug).label is None
    before = model.views("mug")[0]
    assert model.correct("mug", before, (0, 0, 1, 0.4), is_object=False) > 0
    assert model.views("mug")[0].id == before.id and model.views("mug")[0].picture != before.picture


def test_results_show_as_pictures_and_are_plain_values_all_the_same(model, mug):
    answer, found = model.classify(mug.read_bytes()), model.locate(mug)
    assert all('src="data:image/jpeg' in it._repr_html_() for it in (answer, found))
    assert pickle.loads(pickle.dumps(found)) == list(found) and len(pickle.dumps(answer)) < 2000
    assert "_photo" not in dataclasses.asdict(answer)


def open_copies(path):
    links = (os.path.realpath(f"/proc/self/fd/{it}") for it in os.listdir("/proc/self/fd"))
    return sum(it == str(path) for it in links)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_opens_the_model_itself(model, mug):
    model.classify(mug)
    before = open_copies(model.path)

    def check():
        sys.exit(model.classify(mug).label != "mug" or open_copies(model.path) != before + 1)

    child = multiprocessing.get_context("fork").Process(target=check)
    child.start(), child.join()
    assert child.exitcode == 0


@pytest.mark.skipif(os.name != "posix", reason="only there are copies cleared")
def test_terminated_workers_leave_no_copies(model, tmp_path):
    script = (
        "import multiprocessing, os, pickle, signal, sys, turnsight\n"
        "data = pickle.dumps(turnsight.Model(sys.argv[1]))\n"
        "def work(): copy = pickle.loads(data); os.kill(os.getpid(), signal.SIGTERM)\n"
        "child = multiprocessing.get_context('fork').Process(target=work); child.start(); child.join()\n"
        "assert os.listdir(os.environ['TMPDIR'])"
    )
    subprocess.run([sys.executable, "-c", script, model.path], env=os.environ | {"TMPDIR": str(tmp_path)}, check=True)
    assert not os.listdir(tmp_path)
