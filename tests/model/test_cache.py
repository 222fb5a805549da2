"""Kernels are compiled again when their source changes, and stale code is removed.

Each test has its own copy of `model`.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core.caching import UserProvidedCacheLocator

from model import cache, jit
from tests.harness import ROOT

PREDATION = """
from model import Parameters, steady_state
mite = Parameters(a=2.4, b={b}, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51, g_max=None)
print(steady_state(mite, [0.1]).predation[0])
"""
OLD, NEW = cache.digest("old"), cache.digest("new")
OWN_FUNCTION = """
import os, numba
before = dict(os.environ)
import model
assert os.environ == before
print(numba.njit(cache=True)(lambda: 1).stats.cache_path)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """A copy of the package, with a home folder of its own."""
    package = tmp_path / "site/model"
    shutil.copytree(ROOT / "model", package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache, "PACKAGE", package)
    return package


def run_script(install, code):
    script = install.parent / "script.py"
    script.write_text(code)
    return subprocess.check_output([sys.executable, "-B", script], text=True, timeout=600).strip()


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


def test_a_changed_callee_changes_predation_and_the_old_code_is_removed(install):
    both = PREDATION.format(b=80) + PREDATION.format(b=40)
    original, halved = map(float, run_script(install, both).split())
    old = set(install.rglob("*.nb?"))
    assert any(path.name.startswith("solver.") for path in old)

    capture = install / "satiation/capture.py"
    capture.write_text(capture.read_text().replace("b * (c - s)", "b / 2 * (c - s)"))
    assert float(run_script(install, PREDATION.format(b=80))) == pytest.approx(halved, rel=1e-4)
    assert halved < 0.9 * original
    assert not any(path.exists() for path in old)


def test_the_key_depends_on_all_that_kernels_import_and_nothing_else(install, monkeypatch):
    monkeypatch.setattr(jit, "PACKAGE", install)

    def changes_the_key(name, line="EDITED = 1"):
        before = jit._key()
        with (install / name).open("a") as file:
            print(line, file=file)
        return jit._key() != before

    assert changes_the_key("data/sabelis.py")
    assert changes_the_key("jit.py")
    assert not changes_the_key("trials/building/table_to_trials.py")
    assert not changes_the_key("data/new.py")
    assert changes_the_key("data/sabelis.py", "from . import new")
    assert changes_the_key("data/new.py")
    before = jit._key()
    monkeypatch.setattr("numpy.__version__", "99")
    assert jit._key() != before


def test_our_caches_with_no_key_are_removed_and_other_files_are_kept(
    install, tmp_path, monkeypatch
):
    shared, home = tmp_path / "shared", tmp_path / "home/.cache/fr-explorer"
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(shared))
    name_for = UserProvidedCacheLocator.get_suitable_cache_subpath
    ours, theirs = name_for(install / "satiation/solver.py"), name_for("/else/satiation/solver.py")
    stale = [
        touch(folder / "solver._solve-20.py311.nbi")
        for folder in (install / "satiation/__pycache__", shared / ours, home / ours)
    ]
    kept = [touch(root / theirs / "solver._solve-20.py311.nbi") for root in (shared, home)]
    kept += [touch(shared / "fr-explorer-notes/a"), touch(install / "__pycache__/jit.pyc")]
    for path in kept:
        os.utime(path.parent, (0, 0))
    cache.prepare(OLD)
    assert [path for path in stale + kept if path.exists()] == kept


def test_an_install_keeps_its_cache_in_a_shared_folder_until_abandoned(
    install, tmp_path, monkeypatch
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "shared"))
    first = cache.prepare(OLD)
    monkeypatch.setattr(cache, "PACKAGE", tmp_path / "other/model")
    second = cache.prepare(NEW)
    assert first.exists()
    for kernels in (first, second):
        os.utime(kernels.parent, (0, 0))
    assert cache.prepare(NEW).exists()
    assert not first.parent.exists()


def test_a_users_files_are_kept_in_a_folder_named_like_ours_and_in_our_own(
    install, tmp_path, monkeypatch
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "shared"))
    old = cache.prepare(OLD)
    ours = touch(old / "satiation/solver.nbi")
    similar_name = tmp_path / "shared" / f"fr-explorer-{cache.digest('theirs')}"
    theirs = [similar_name / "thesis.txt", similar_name / "own.nbi", old / "satiation/notes.txt"]
    theirs.append(old.parent / cache.digest("theirs") / "own.nbi")
    for path in theirs:
        os.utime(touch(path).parent, (0, 0))
    cache.prepare(NEW)
    assert [path for path in (ours, *theirs) if path.exists()] == theirs


def test_old_code_is_kept_while_it_is_being_compiled_and_compressed_assets_always(install):
    old = cache.prepare(OLD)
    compressed = touch(old.parent / "plotly.br")
    with cache.compiling(old.parent):
        cache.prepare(NEW)
    assert old.exists()
    cache.prepare(NEW)
    assert not old.exists()
    assert compressed.exists()


def test_a_read_only_cache_is_copied_with_its_compressed_assets(install, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "built"))
    built = cache.prepare(OLD)
    touch(built / "satiation/solver.nbi")
    (built.parent / "plotly.br").write_text("packed")
    monkeypatch.setattr(cache, "_is_writable", lambda folder: False)  # root may write anywhere
    copy = cache.prepare(OLD)
    assert tmp_path not in copy.parents
    assert (copy / "satiation/solver.nbi").exists()
    assert (copy.parent / "plotly.br").read_text() == "packed"


def test_a_users_own_functions_are_cached_where_they_were(install, tmp_path):
    touch(install / "__pycache__")  # a file, so that the cache has to go elsewhere
    assert Path(run_script(install, OWN_FUNCTION)) == install.parent / "__pycache__"
    assert list(tmp_path.glob("home/.cache/fr-explorer/*/*/satiation_*"))
