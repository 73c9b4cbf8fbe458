"""The package describes itself, and names a missing one with a command that would work."""

import re
import subprocess
import sys
import sysconfig
from importlib.machinery import ModuleSpec

import pytest
import yaml
from gnuradio.vitals import __version__
from gnuradio.vitals.cli.commands.doctor import check_install
from gnuradio.vitals.core import packages
from gnuradio.vitals.core.packages import how_to_install
from support import ROOT

toml = __import__("tomllib" if sys.version_info >= (3, 11) else "tomli")
PROJECT = toml.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_recipe_has_this_version():
    recipe = yaml.safe_load((ROOT / "packaging/conda/recipe.yaml").read_text())

    assert recipe["package"]["version"] == __version__


def test_the_manifest_reads_as_the_module_index_reads_it():
    head, _, body = (ROOT / "MANIFEST.md").read_text().partition("---")
    fields = yaml.safe_load(head)

    for key in "tags", "author", "copyright_owner", "dependencies":  # It joins these with commas.
        assert isinstance(fields[key], list)
    assert fields["license"] == PROJECT["license"]
    assert "not a medical device" in body


@pytest.fixture
def python(monkeypatch, tmp_path):
    """Pretends to be a kind of Python, with these versions installed."""

    def become(kind, **versions):
        if kind == "conda":
            (tmp_path / "conda-meta").mkdir()
        else:
            (tmp_path / "EXTERNALLY-MANAGED").touch()
        monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path))
        monkeypatch.setattr(sys, "executable", "/some/python")
        monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
        monkeypatch.setattr(sys, "prefix", "/some/venv" if kind == "venv" else str(tmp_path))
        monkeypatch.setattr(packages, "_version_of", lambda name, _=None: versions.get(name, ""))

    return become


@pytest.mark.parametrize(
    ("kind", "numpy", "module", "command"),
    [
        ("venv", "1.24.2", "cv2", "'av>=14.1' 'opencv-python-headless>=4.8,<5' 'numpy<2'"),
        ("venv", "1.24.2", "SoapySDR", "apt-get install python3-soapysdr"),
        ("system", "1.24.2", "matplotlib.figure", "apt-get install python3-matplotlib"),
        (
            "conda",
            "2.2.6",
            "dask",
            "/some/python -m pip install dask 'distributed>=2024.1' cryptography",
        ),
        ("conda", "2.2.6", "SoapySDR", "conda install -c conda-forge soapysdr"),
    ],
)
def test_the_remedy_fits_the_python_and_spares_its_numpy(python, kind, numpy, module, command):
    python(kind, numpy=numpy)

    assert how_to_install(module).endswith(command)


def test_a_system_that_refuses_pip_is_given_an_environment(python):
    python("system", numpy="1.24.2")

    assert re.search("--system-site-packages (.*) && \\1/bin/pip install", how_to_install("edfio"))


def test_a_numpy_that_hides_the_one_of_gnu_radio_is_named(monkeypatch, tmp_path):
    for folder, version in ("venv", "2.4.0"), ("system", "1.24.2"):
        (about := tmp_path / folder / f"numpy-{version}.dist-info").mkdir(parents=True)
        (about / "METADATA").write_text(f"Name: numpy\nVersion: {version}\n")
    spec = ModuleSpec("gnuradio.gr", None, origin=str(tmp_path / "system/gnuradio/gr/__init__.py"))
    monkeypatch.setattr(packages, "find_spec", lambda name: spec)
    monkeypatch.syspath_prepend(tmp_path / "venv")

    advice = packages.import_advice(ImportError("initialization failed"))

    assert re.search("cannot use NumPy 2.4.0; .* pip install numpy==1.24.2$", advice)


def test_doctor_names_a_package_that_is_too_old(python):
    list(check_install())  # Imports all that it needs while the paths are real.
    python("venv", **{"paho-mqtt": "1.6.1", "rich": "13.0", "opencv-python-headless": "4.10.0"})

    (check,) = (c for c in check_install() if c["status"] == "warning" and "GRC" not in c["name"])

    assert check["detail"] == "paho-mqtt is 1.6.1, and must be >=2.1"
    assert check["advice"].endswith("pip install 'paho-mqtt>=2.1'")


@pytest.mark.parametrize(
    ("module", "words"),
    [("scipy", "scipy is not installed; run: "), ("gnuradio.gr", "no GNU Radio")],
)
def test_without_something_essential_the_demo_says_so_in_one_line(module, words):
    script = f"import sys; sys.modules['{module}'] = None; import runpy; "
    script += f"runpy.run_path({str(ROOT / 'apps/gr-vitals')!r}, run_name='__main__')"

    result = subprocess.run([sys.executable, "-c", script, "demo"], capture_output=True, text=True)

    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert words in result.stderr


@pytest.mark.parametrize("module", ["packaging", "rich", "dateutil", "charset_normalizer"])
def test_doctor_needs_no_core_package_to_name_it(module):
    script = f"import sys; sys.modules['{module}'] = None; import runpy; "
    script += f"runpy.run_path({str(ROOT / 'apps/gr-vitals')!r}, run_name='__main__')"

    done = subprocess.run([sys.executable, "-c", script, "doctor"], capture_output=True, text=True)

    assert done.stderr.endswith("failed: core packages; follow the advice above\n")
    assert re.search(f"{module} is not installed\n +-> run: .* install ", done.stdout)
