"""The release zip, and installing the command line with pip."""

import json
import os
import shutil
import subprocess
import urllib.request
import zipfile
from pathlib import Path

import pytest

from peakless.release import CHECKOUT, build_zip


def run(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_zip_holds_the_integration_at_its_root_with_a_real_solver(tmp_path):
    run(CHECKOUT / "scripts" / "package", "--repository", "someone/home", "--output", tmp_path / "peakless.zip")
    with zipfile.ZipFile(tmp_path / "peakless.zip") as archive:
        names, manifest = set(archive.namelist()), json.loads(archive.read("manifest.json"))
    solver = {path.relative_to(CHECKOUT).as_posix() for path in (CHECKOUT / "solver_core").rglob("*.py")}
    assert names >= {"__init__.py", "services.yaml", "translations/en.json", "LICENSE", *solver}
    assert not [name for name in names if "__pycache__" in name]
    assert (manifest["codeowners"], manifest["documentation"]) == (["@someone"], "https://github.com/someone/home")
    assert "OWNER" not in json.dumps(manifest)


def test_the_same_source_gives_the_same_zip(tmp_path):
    assert build_zip(tmp_path / "a.zip").read_bytes() == build_zip(tmp_path / "b.zip").read_bytes()


@pytest.mark.parametrize(
    ("source", "resolution"), [("wheel", "highest"), ("git", "highest"), ("folder", "lowest-direct")]
)
def test_an_installed_command_plans_and_runs_a_hub_on_python_3_11(
    tmp_path, tmp_path_factory, source, resolution, socket_enabled
):
    uv = os.environ.get("UV") or shutil.which("uv") or pytest.skip("needs uv, which scripts/test provides")
    if subprocess.run([uv, "python", "find", "--no-project", "3.11"], capture_output=True, check=False).returncode:
        pytest.skip("needs a Python 3.11")
    # The same versions of the libraries are installed and compiled once. `--exact` removes any that are not asked for.
    venv = tmp_path_factory.getbasetemp() / resolution
    run(uv, "venv", "--no-project", "--allow-existing", "--python", "3.11", venv)
    run(uv, "pip", "uninstall", "--python", venv, "peakless")
    if source == "wheel":
        run(uv, "build", "--python", venv, "--out-dir", tmp_path, CHECKOUT)
        wanted = list(tmp_path.glob("*.whl"))
    elif source == "git":
        if not Path(CHECKOUT, ".git").exists():
            pytest.skip("needs a git checkout")
        wanted = [f"git+{CHECKOUT.as_uri()}"]
    else:
        wanted = ["--requirements", CHECKOUT / "pyproject.toml", CHECKOUT]
    run(uv, "pip", "install", "--exact", "--python", venv, "--resolution", resolution, *wanted)

    command = venv / "bin" / "peakless"
    plan = json.loads(run(command, "plan", "--example", "--json", "--plot", "plan.png", cwd=tmp_path))
    assert (plan["method"], plan["shortfalls"]) == ("exact", [])
    assert (tmp_path / "plan.png").stat().st_size > 10_000

    with subprocess.Popen([command, "hub", "--port", "0"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as hub:
        try:
            url = hub.stdout.readline().split()[-1]
            run(command, "hub", "invite", "Anna", cwd=tmp_path)
            link = run(command, "hub", "link", "Anna", cwd=tmp_path).split()[-1]
            browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
            with browser.open(url + link) as page:
                assert b"Shown to Anna" in page.read()
        finally:
            hub.terminate()
