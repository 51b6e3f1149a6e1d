import argparse
import json
from importlib import import_module

import pytest

from mpbh.cli.abbreviations import RELEASED_OPTIONS, written_out
from tests.studying import ROOT, command

FIRST_RELEASE = RELEASED_OPTIONS[0]


@pytest.mark.parametrize("name", FIRST_RELEASE)
def test_every_prefix_keeps_its_meaning_and_every_option_its_name(name):
    first, present = argparse.ArgumentParser(add_help=False), argparse.ArgumentParser()
    import_module(f"mpbh.cli.{name}").add_arguments(present)
    released = [f"--{option}" for option in FIRST_RELEASE[name].split()]
    for option in released:
        first.add_argument(option, action="store_const", const=option, dest="meant")
    first.error = pytest.fail
    for prefix in {option[:end] for option in released for end in range(3, len(option) + 1)}:
        try:
            meant = first.parse_args([prefix]).meant
        except pytest.fail.Exception:  # it was ambiguous already, and is left to argparse
            meant = prefix
        assert list(written_out([name, prefix, f"{prefix}=a=b"])) == [name, meant, f"{meant}=a=b"]
    options = list(present._option_string_actions)
    assert set(released) <= set(options)
    assert list(written_out([name, *options])) == [name, *options]


def test_values_and_file_names_are_left_alone():
    words = ["solve", "gate", "--name=--gate", "--=1", "--", "--gate"]
    assert list(written_out(words)) == words


def test_old_and_new_abbreviations_in_one_command(capsys):
    words = "solve", ROOT / "docs/samples/site.csv", "--max-d", 6, "--time=0", "--json", "--no-arch"
    status, out, _ = command(capsys, *words, "--gate", "barn", "--se=5", "--rad", "sx1262")
    facts = json.loads(out)
    assert (status, facts["gateway"], facts["seed"], facts["unit"]) == (0, "barn", 5, "mW")
    status, _, said = command(capsys, *words, "--max", 3)
    assert status == 2 and "ambiguous option: --max" in said
