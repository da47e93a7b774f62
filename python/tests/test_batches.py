import itertools
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import pytest

import turnsight

unix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def test_a_batch_keeps_its_order(model, assets):
    paths = sorted(assets.glob("test/*/*.jpg"))
    assert model.classify_many(iter(paths)) == [model.classify(path) for path in paths]
    assert model.locate_many(paths[::16]) == [model.locate(path) for path in paths[::16]]
    assert model.classify_many([]) == []


def test_a_bad_file_stops_a_batch_unless_it_is_to_warn(model, mug):
    with pytest.raises(ValueError, match="photo 1: not a photo"):
        model.classify_many([mug, b"text"])
    with pytest.warns(turnsight.TurnsightWarning, match="missing.jpg"):
        assert model.classify_many(["missing.jpg", mug], errors="warn") == [None, model.classify(mug)]
    with pytest.raises(TypeError, match="several photos"):
        model.classify_many(str(mug))


@unix
def test_python_runs_while_a_photo_is_read(model, mug, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    answers = []
    reader = threading.Thread(target=lambda: answers.append(model.classify(tmp_path / "pipe")))
    reader.start()
    (tmp_path / "pipe").write_bytes(mug.read_bytes())
    reader.join()
    assert answers == [model.classify(mug)]


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    yield timer
    timer.cancel()
    signal.signal(signal.SIGINT, before)


@unix
def test_ctrl_c_stops_a_batch(model, mug, ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        ctrl_c.start()
        model.locate_many(itertools.repeat(mug))
    assert model.classify(mug).label == "mug"


@unix
def test_ctrl_c_stops_learning_and_leaves_nothing(assets, tmp_path, ctrl_c):
    photos = {f"mug {number}": assets / "learn/mug" for number in range(2000)}
    with pytest.raises(KeyboardInterrupt):
        ctrl_c.start()
        turnsight.learn(photos, tmp_path / "m")
    assert list(tmp_path.iterdir()) == []


@unix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own(model, mug, assets):
    def answers():
        # The many things on that page are matched side by side.
        return model.classify_many([mug, mug]), model.locate(assets.parent / "docs/explain.png")

    expected = answers()
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(answers() != expected), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_the_dask_example_gives_the_commands_answers(model, assets, command):
    from distributed import Client

    example, folder = assets.parent / "python/examples/dask_classify.py", assets / "test"
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        arguments = [sys.executable, example, model.path, folder, client.scheduler.address]
        printed = subprocess.run(arguments, stdout=subprocess.PIPE, check=True).stdout
    rows = command("classify", folder, "--model", model.path)
    expected = [{name: row[name] for name in ("path", "label", "confidence")} for row in rows]
    assert [json.loads(line) for line in printed.splitlines()] == expected and len(rows) == 64


def test_the_command_has_its_exit_codes(program, model, assets):
    def code(*arguments):
        return subprocess.run([program, *arguments], capture_output=True).returncode

    assert [code("--version"), code("classify", assets / "stranger.jpg", "--model", model.path), code("x")] == [0, 1, 2]
