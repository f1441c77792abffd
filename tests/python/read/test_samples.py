"""Real files, which are not part of the project."""

import re
import warnings

import pytest

import multidendro as md
from multidendro._cli import main

SAMPLES = {
    "bfi.csv": ("", r"2,800 items.*25 columns.* 508 of 70,000 cells missing", None),
    "house_votes.csv": (
        "--metric binary --drop Class --k 1",
        "435 items.*16 columns",
        "share no column",
    ),
    "letters.csv.gz": ("--drop lettr --method single", "20,000 items.*16 columns", None),
    "cgmlst_yersinia.tsv.gz": (
        "--alleles --min-called 0.9",
        "1,553 columns",
        "left out what has under 90%",
    ),
    "cgmlst_listeria.tsv.gz": ("", "865 items.*1,748 columns", "look like allele calls.*--alleles"),
    "grapetree_agona.tsv": ("--alleles", "67 items", "no locus.*'ST'"),
    "mlst_koxytoca.tsv": ("--alleles --method single", " 7 columns", "'clonal_complex'"),
    "mlst_calls_klebsiella.tsv": (
        "--alleles --method single",
        "379 items.* 7 columns",
        "several schemes",
    ),
    "fastani_33.matrix": ("", "between 33 items", "similarities in percent"),
    "pyani_anib.tsv": ("--kind similarity --symmetrize mean", "similarities between 4 items", None),
    "splitstree_north.nex": ("", "between 12 items .'Auckland'", None),
    "sourmash_gut.npy": ("--kind similarity", "similarities between 6 items", None),
}


@pytest.mark.filterwarnings("always::multidendro.DataWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_each_reads_as_its_source_says(name, reference, capsys):
    options, account, complaint = SAMPLES[name]
    status = main(["cluster", str(reference / "samples" / name), *options.split()])
    said = capsys.readouterr().err
    assert re.search(account, said)
    assert re.search(complaint, said) if complaint else "multidendro:" not in said
    assert status == (name == "house_votes.csv")  # one member cast no vote at all


def test_none_is_left_out(reference):
    assert {x.name for x in (reference / "samples").iterdir()} == {*SAMPLES, "SOURCES.md"}


def test_a_sequence_type_is_no_locus(reference):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.DataWarning)
        table = md.read_table(reference / "samples/grapetree_agona.tsv", alleles=True)
    assert md.hclust_multi(table, "single", metric="mismatch").cutree(h=5).max() == 42
