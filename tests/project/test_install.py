"""Each way to install, into a clean environment, run from an unrelated folder."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import tomllib
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from playwright.sync_api import expect
from werkzeug.exceptions import NotFound
from werkzeug.middleware.http_proxy import ProxyMiddleware
from werkzeug.serving import make_server

from tests.rig import ROOT
from tests.rig.forked import Forked
from tests.rig.service import Service
from tests.rig.tables import checked_rate, pmfs_in
from tests.rig.visitor import Visitor

UV = sys.executable, "-m", "uv", "--quiet"


def run(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


@pytest.fixture
def clone(tmp_path):
    """The files as they are now, committed to a repository of their own."""
    folder = tmp_path / "clone"
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in ["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]:
        run(*git, *step, cwd=folder)
    return folder


def assert_works(tab, url):
    page = tab.open(f"{url}/pc?from=4&to=6&snr=5").page
    expect(page.locator(".bar")).to_have_css("position", "sticky")
    expect(page.locator("[data-at]")).to_have_count(2)
    assert checked_rate(*pmfs_in(tab.save("Download PMF"))) == pytest.approx(1.0226721185, abs=1e-9)
    expect(page.locator("nav a")).to_have_count(9)


def installed(environment, target):
    """Installs `target` in a new environment, and gives the hash of each file there."""
    run(*UV, "venv", "--python", sys.executable, environment)
    run(*UV, "pip", "install", "--python", environment, "-c", ROOT / "requirements.txt", target)
    (packages,) = environment.glob("lib/*/site-packages")
    records = "".join(record.read_text() for record in packages.glob("*.dist-info/RECORD"))
    hashes = {name: digest for name, digest, _ in csv.reader(records.splitlines())}
    # A script holds the path of its environment. The files left out name the source.
    return {
        name: "" if name.startswith("../") else digest
        for name, digest in hashes.items()
        if not name.endswith(("/direct_url.json", "/uv_cache.json", "/uv_build.json"))
    }


def test_a_wheel_serves_and_an_install_from_git_is_the_same_to_the_byte(
    tab, clone, tmp_path, known_port
):
    from_git = installed(tmp_path / "from-git", f"dab-awgn @ git+{clone.as_uri()}")
    run(*UV, "build", "--wheel", cwd=clone)
    (wheel,) = (clone / "dist").glob("*.whl")
    tops = {name.split("/")[0].split("-")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert tops == {"dab_core", "dab_app", "dab_awgn"}
    environment = tmp_path / "environment"
    assert installed(environment, wheel) == from_git
    assert from_git["dab_app/site/assets/view.js"].startswith("sha256=")
    shutil.rmtree(clone)
    names = {path.stem for path in environment.glob("lib/*/site-packages/*")}
    assert not names & {"app", "pages", "assets", "celery", "redis"}
    command = [str(environment / "bin/dab"), "serve", "--port", "{port}"]
    with Service(tmp_path, command, tmp_path, known_port) as server:
        Visitor(server.url, "").load_scripts()  # the browser would take some from its cache
        assert_works(tab, server.url)


@pytest.mark.exhaustive
def test_the_dockerfiles_own_commands(tab, tmp_path, known_port):
    """No image is built: this copies what it copies, and runs what it runs, on loopback."""
    text = (ROOT / "Dockerfile").read_text().replace("/opt/dab", str(tmp_path / "opt"))
    source = tmp_path / "src"
    source.mkdir()
    for *names, _ in map(str.split, re.findall(r"^COPY ([^-].*)", text, re.M)):
        run("cp", "-r", *names, source, cwd=ROOT)
    building = os.pathsep.join([str(Path(sys.executable).parent), os.defpath])
    for install in re.findall(r"^RUN (python .*)", text, re.M):
        run(install, shell=True, cwd=source, env=os.environ | {"PATH": building})
    shutil.rmtree(source)

    path = os.pathsep.join([str(tmp_path / "opt/bin"), os.defpath])
    start = re.search(r"^CMD (.*)", text, re.M)[1].replace("0.0.0.0", "127.0.0.1")
    command = json.loads(start.replace("8050", "{port}"))
    with Service(tmp_path, command, tmp_path, known_port, PATH=path) as server:
        Visitor(server.url, "").load_scripts()
        assert_works(tab, server.url)
        check = re.search(r"^HEALTHCHECK CMD (.*)", text, re.M)[1].replace("8050", str(server.port))
        run(*json.loads(check), env={"PATH": path})


@pytest.mark.exhaustive
def test_behind_a_proxy_that_strips_a_prefix(tab, tmp_path):
    with Forked(tmp_path, DASH_REQUESTS_PATHNAME_PREFIX="/course/dab/") as server:
        targets = {"/course/dab/": {"target": f"{server.url}/", "remove_prefix": True}}
        proxy = make_server("127.0.0.1", 0, ProxyMiddleware(NotFound(), targets, timeout=60), True)
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        assert_works(tab, f"http://127.0.0.1:{proxy.port}/course/dab")
        tab.page.get_by_text("How it works").click()
        tab.page.get_by_role("link", name="Algorithm").click()
        expect(tab.page).to_have_url(re.compile("/course/dab/algorithm"))
        expect(tab.part("text")).to_contain_text("Start from")
        tab.leave()
        proxy.shutdown()


@pytest.mark.exhaustive
def test_under_a_prefix_that_is_passed_on(tab, tmp_path):
    with Forked(tmp_path, DASH_URL_BASE_PATHNAME="/dab/") as server:
        assert_works(tab, f"{server.url}/dab")


def test_the_pins_are_the_tested_versions_of_what_pyproject_asks_for():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    pins = {pin.name: pin for pin in pins if not pin.marker or pin.marker.evaluate()}
    assert all(version(name) in pin.specifier for name, pin in pins.items())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        if not wanted.marker or wanted.marker.evaluate():
            assert wanted.name in pins
            assert version(wanted.name) in wanted.specifier
