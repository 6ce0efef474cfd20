"""The two ways to install the package, each into a clean environment.

Both build in the dev profile and in the workspace's target folder, so as to reuse what the Rust tests have built.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BUILD_FLAGS = ["--profile", "dev", "--features", "as-tested"]
# pip builds a copy of our crates, which takes minutes if they are optimised.
OUR_CRATES = ["dodona", "dodona-core", "dodona-python", "dodona-scheduler", "dodona-worker"]
PIP_FLAGS = BUILD_FLAGS + [f"--config=profile.dev.package.{name}.opt-level=0" for name in OUR_CRATES]

USE = """
import importlib.metadata, importlib.util, pathlib, sys
import dodona

package = pathlib.Path(dodona.__file__).parent
assert package.is_relative_to(sys.prefix) and not importlib.util.find_spec("tqdm")
assert {"py.typed", "_native.pyi", "_native.abi3.so", "cluster"} <= {path.name for path in package.iterdir()}
assert importlib.metadata.version("dodona") == dodona.__version__
assert importlib.metadata.metadata("dodona").get_all("Provides-Extra") == ["cluster", "progress"]
print(dodona.Program.load("queens.dod").count("queens(N, B)", bind={"N": 8}))
"""

pytestmark = pytest.mark.timeout(1800)


def run(*command, cwd=ROOT):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))}
    environment["CARGO_TARGET_DIR"] = str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target"))
    environment["MATURIN_PEP517_ARGS"] = " ".join(PIP_FLAGS)
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_solve(requirement, folder):
    folder.mkdir()
    shutil.copy(ROOT / "examples/queens.dod", folder)
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--no-cache-dir", requirement, cwd=folder)
    return run(folder / "venv/bin/python", "-I", "-c", USE, cwd=folder)


def test_a_build_for_testing_shares_cranelift_with_the_rust_tests():
    def features(*selection):
        lines = run("cargo", "tree", "--locked", "--prefix", "none", "--format", "{p} {f}", *selection).splitlines()
        return {line.removesuffix(" (*)").strip() for line in lines if line}

    below = {line.split()[0] for line in features("-p", "dodona-worker", "-e", "no-dev")}
    differing = features("-p", "dodona-python", "-F", "as-tested", "-e", "no-dev") - features("--workspace")
    assert {line for line in differing if line.split()[0] in below} == set(), "extend as-tested in python/Cargo.toml"


def test_a_wheel_solves_elsewhere(tmp_path):
    run(sys.executable, "-m", "maturin", "build", *BUILD_FLAGS, "--out", tmp_path)
    [wheel] = tmp_path.glob("dodona-*-cp310-abi3-*.whl")
    assert install_and_solve(wheel, tmp_path / "user") == "92\n"


def test_pip_installs_from_a_git_url(tmp_path):
    # A repository of the files as they are now, committed or not.
    repository = tmp_path / "repository"
    run("git", "init", repository)
    git = ["git", "--git-dir", repository / ".git", "--work-tree", ROOT]
    run(*git, "add", "--all")
    run(*git, "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--no-gpg-sign", "-m", "All")
    assert install_and_solve(f"git+{repository.as_uri()}", tmp_path / "user") == "92\n"
