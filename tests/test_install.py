import json
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, cwd=None):
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_runs_the_demo_from_outside_the_checkout(tmp_path, route):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__", "mho-demo")
    )
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
            run("git", "-c", "user.name=mho", "-c", "user.email=mho@example.invalid", *words, cwd=source)
        package = f"git+{source.as_uri()}"
    venv.create(tmp_path / "env", with_pip=True)
    run(tmp_path / "env/bin/pip", "install", "--no-compile", "--constraint", ROOT / "requirements.lock", package)
    shutil.rmtree(source)
    said = json.loads(run(tmp_path / "env/bin/mho", "demo", "--json", cwd=tmp_path))
    assert (said["engine"], said["trip"]["zone"], said["mismatches"]) == ("rtl", 1, 0)
    assert (tmp_path / said["report"]).stat().st_size > 1_000_000
