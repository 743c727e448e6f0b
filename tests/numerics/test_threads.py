"""The command line's settings of XLA leave the user's own in force."""

import os

import pytest

from piscivore.numerics.threads import limit_threads

OURS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", OURS),
        ("--xla_cpu_max_isa=AVX2", f"{OURS} --xla_cpu_max_isa=AVX2"),
        ("--xla_backend_extra_options=theirs", "--xla_backend_extra_options=theirs"),
    ],
)
def test_the_flag_for_small_loops_is_added_once(monkeypatch, before, after):
    monkeypatch.setattr(os, "environ", {"XLA_FLAGS": before})
    limit_threads(2)
    limit_threads(2)
    assert os.environ["XLA_FLAGS"] == after
