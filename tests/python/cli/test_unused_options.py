import re

import pytest

from multidendro._cli import main
from support import ratings

pytestmark = pytest.mark.filterwarnings("always::multidendro.MultidendroWarning")


@pytest.mark.parametrize(
    ("line", "unused", "way_out"),
    [
        ("--orientation left", "--orientation", "--plot p.svg"),
        ("--height-scale log --heatmap h.svg", "--height-scale", "--plot p.svg"),
        ("--fusion upper --newick t.nwk", "--fusion", "--cophenetic c.csv"),
        ("--ties more --height 30 --plot p.svg --clusters c.csv", "--ties", "--k 2"),
        ("--numbering appearance --plot p.svg", "--numbering", "--height 30"),
        ("--numbering appearance --height 30 --addresses -", "--numbering", "--clusters c.csv"),
        ("--k 2 --newick t.nwk", "--k", "--heatmap h.svg"),
        ("--k 1 --metric hamming --method single --json t.json", "--k", "--heatmap h.svg"),
        ("--k 2 3 --plot p.svg", "--k", "--clusters c.csv"),
        ("--k 2 --height 30 --plot p.svg", "--height", "--clusters c.csv"),
        ("--height 30 --heatmap h.svg", "--height", "--plot p.svg"),
        ("--support --json t.json", "--support", "--intervals i.csv"),
    ],
)
def test_an_option_that_nothing_uses(line, unused, way_out, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ratings(8, 6, 99).add_prefix("q").to_csv("t.csv")
    for more, expected in (("", [unused]), (way_out, [])):
        assert main(f"cluster t.csv {line} {more}".split()) == 0
        assert re.findall(r"warning: (\S+) has no effect", capsys.readouterr().err) == expected
