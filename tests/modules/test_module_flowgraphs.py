"""The ready flowgraphs."""

import subprocess

import pytest
from radio_flowgraphs.flowgraph_support import all_compiled, last_rates
from support import ROOT


@pytest.mark.slow
def test_each_flowgraph_prints_the_rates(tmp_path):
    programs = all_compiled([ROOT / f"apps/setup_{x}.grc" for x in ("ac", "single")], tmp_path)

    for program in programs:
        output = subprocess.check_output([*program, "--speed", "0", "--duration", "30"], text=True)
        assert last_rates(output.splitlines()) == pytest.approx((15, 72), rel=0.08), program
