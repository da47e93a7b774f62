"""The command, the server and this package give the same results for the same inputs."""

import json
import subprocess
import sys
import urllib.request
import zipfile
from dataclasses import asdict

import turnsight


def test_all_three_learn_an_archive_and_answer_alike(assets, mug, program, command, tmp_path):
    archive = tmp_path / "things.zip"
    with zipfile.ZipFile(archive, "w") as packed:
        for photo in [*assets.glob("learn/mug/*"), *assets.glob("learn/truck/*")]:
            packed.write(photo, photo.relative_to(assets / "learn"))

    added = command("learn", archive, "--model", tmp_path / "command")
    (expected,) = command("classify", mug, "--model", tmp_path / "command")
    del expected["path"]

    model = turnsight.learn(archive, model=tmp_path / "python", preset="offline", report=tmp_path / "views.html")
    assert model.learned == {row["label"]: row["added"] for row in added} == {"mug": 8, "truck": 8}
    answer = json.loads(json.dumps(asdict(model.classify(mug))))
    assert [one.pop("terms") for one in answer["candidates"]] == [{}, {}] and answer == expected | {"data": {}}
    assert [model.evaluate(assets / "test")] == command("evaluate", assets / "test", "--model", tmp_path / "command")
    assert "truck" in (tmp_path / "views.html").read_text()

    with subprocess.Popen(
        [program, "--json", "serve", "--port", "0", "--model", tmp_path / "s"], stdout=subprocess.PIPE
    ) as server:
        try:
            url, opener = (
                json.loads(server.stdout.readline())["url"],
                urllib.request.build_opener(urllib.request.ProxyHandler({})),
            )
            assert json.load(opener.open(f"{url}/api/archive", archive.read_bytes()))["added"] == 16
            assert json.load(opener.open(f"{url}/api/classify", mug.read_bytes())) == expected
        finally:
            server.terminate()


def test_the_command_starts_without_importing_numpy():
    script = "import sys, turnsight.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
