"""The files of other programs. A further one is a line here, and a sample in the tests."""

from typing import NamedTuple


class Tool(NamedTuple):
    """Most fields are patterns, in any case. A column without a name goes by its position.

    `top` sees the first rows, with tabs between their cells and numbers in their shortest form. It
    matches all that stands above the data, and its groups say more: `names` is the header, `parts`
    a row that tells the columns of one name apart; `items` counts the rows, `side` the columns of
    bookkeeping, and `more` further rows above the data.
    """

    name: str
    top: str
    values: str = "observations"  # or "alleles"; of pairs, "distance" or "similarity"
    labels: str = ".+"  # the first column that matches; of pairs, the first two
    bookkeeping: str = ""
    value: str = ""  # of pairs
    family: str = ""  # goes before the labels, if they are not unique without it
    score: str = ""  # of several rows for one pair, the one with the highest counts
    level: str = ""  # rows that differ in it belong to different tables
    end: str = ""  # a last row that is no data
    path: str = ""  # where nothing in the file tells

    @property
    def has_pairs(self) -> bool:
        return bool(self.value)


def _header(start: str) -> str:
    return rf"(?P<names>(?:{start})(?:\t.*)?\n)"


def _has(*names: str) -> str:
    """A header with those columns, which users may have moved, or put under further headings."""
    looks = "".join(rf"(?=(?:.*\t)?#?(?:{name})[\t\n])" for name in names)
    return rf"(?:.*\n)??(?P<names>{looks}.*\n)"


def _every_row(*cells: str) -> str:
    return "(?=(?:" + r"\t".join(cells) + r"(?:\t.*)?\n)+\Z)"


_ANY, _NUMBER, _WORD = r"[^\t\n]+", r"-?[\d.]+(?:e[-+]\d+)?", r"(?=[^\t\n]*[^\d\t\n.-])[^\t\n]+"
_GENOME = r"[^\t\n]+\.(?:fn?a|fas|fasta)(?:\.gz)?"
_ID, _TAXA = "(?:seqid|acc|accver)", "num ?(?:Otus|ASVs|Phylos)"
_HIT = r"[\d.]+\t\d\d+\t\d+\t\d+(?:\t[1-9]\d*){4}\t\d\d?(?:\.\d+)?(?:e-\d+)?\t\d\d[\d.]*"
_PEOPLE = {"labels": "IID", "family": "FID"}
_RELATIVES = {"values": "similarity", "labels": "I?ID[12]", "family": "FID[12]"}

# fmt: off
TOOLS = (
    Tool("PLINK's genotypes", _has("IID", "PAT", "MAT"),
         bookkeeping="FID|SID|PAT|MAT|SEX|PHENOTYPE", **_PEOPLE),
    Tool("PLINK's principal components", _has("IID", "PC1"), bookkeeping="FID|SID", **_PEOPLE),
    Tool("PLINK 1's principal components", _every_row(_ANY, _ANY, _NUMBER),
         labels="1", family="0", bookkeeping="0", path=r"\.eigenvec\b"),
    Tool("PLINK's identity by descent", _has("IID1", "IID2", "PI_HAT"),
         value="PI_HAT", **_RELATIVES),
    Tool("KING's kinships", _has("I?ID1", "I?ID2", "KINSHIP"), value="KINSHIP", **_RELATIVES),
    Tool("somalier's pairs", _has("sample_a", "sample_b", "relatedness"),
         "similarity", "sample_[ab]", value="relatedness"),
    Tool("BLAST's hits",
         _has(f"q{_ID}", f"s{_ID}", "pident") + "|" + _every_row(_WORD, _WORD, _HIT),
         "similarity", f"[qs]{_ID}|[01]", value="pident|2", score="bitscore|11"),
    Tool("Mash's distances", _every_row(_ANY, _ANY, _NUMBER, _NUMBER, r"\d+/\d+"),
         "distance", value="2"),
    Tool("fastANI's pairs", _every_row(_GENOME, _GENOME, r"(?:[6-9]\d|100)(?:\.\d+)?\t\d+\t\d+"),
         "similarity", value="2"),
    Tool("skani's pairs", _has("Ref_file", "Query_file", "ANI"),
         "similarity", "(Ref|Query)_file", value="ANI"),
    Tool("featureCounts' table, one row a gene",
         _has("Geneid", "Length", "(?-i:Geneid)|Strand"), labels="Geneid",
         bookkeeping="Chr|Start|End|Strand|Length|gene_(name|biotype|type)"),
    Tool("mothur's shared file", _has("Group", _TAXA),
         labels="Group", bookkeeping=f"label|{_TAXA}", level="label"),
    Tool("a table from QIIME or BIOM, one row a taxon", _has("#OTU ?ID"),
         labels="#?OTU ?ID", bookkeeping="taxonomy|consensus ?lineage"),
    Tool("GCT 1.2, one row a gene",
         r"(?:#1\.2\n)?(?P<items>\d+)\t\d+\n" + _header(_ANY + r"\tDescription"),
         bookkeeping="Description"),
    Tool("GCT 1.3, one row a gene",
         r"#1\.3\n(?P<items>\d+)\t\d+\t(?P<side>\d+)\t(?P<more>\d+)\n(?P<names>.*\n)",
         labels=".*"),
    Tool("GEO's table, one row a probe", _header(r"ID_REF\t(?:IDENTIFIER\t)?GSM\d+"),
         bookkeeping="IDENTIFIER", end=r"!\w+_table_end"),
    Tool("a survey from Qualtrics",
         r'(?P<names>(?:.*\t)?ResponseI[dD](?:\t.*)?\n|.*\n(?=(?:.*\n)?\t*\{"ImportId"))'
         r'(?:(?:.*\n)?\t*\{"ImportId".*\n|(?:.*\t)?Response ID(?:\t.*)?\n)?',
         labels="Response ?I[dD]",
         bookkeeping=r"(Start|End|Recorded) ?Date|Status|Response Type|IP ?Address|Progress|"
         r"Duration \(in seconds\)|Finished|Recipient ?(Last ?Name|First ?Name|Email)|"
         r"External( ?Data)? ?Reference|Location ?L(at|ong)itude|Distribution ?Channel|"
         r"User ?Language|Q_Re(captcha|levantID)\w+"),
    Tool("a survey from SurveyMonkey",
         r"(?=Respondent ?ID\tCollector|.*\n\t(?:.*\t)?(?:Open-Ended )?Response[\t\n])"
         r"(?P<names>.*\n)(?P<parts>\t.*\n)?",
         bookkeeping=r"Collector ?ID|(Start|End) ?Date|(IP|Email) Address|(First|Last) ?Name|"
         r"Custom Data( \d+)?"),
    Tool("GrapeTree's profiles", _header("(?-i:#Strain|#Name)"), "alleles"),
    Tool("chewBBACA's calls", _header(r"(?-i:FILE|.*\tFILE(?=\n))"), "alleles"),
    Tool("EnteroBase's profiles", _header(r"(?:Name|Barcode|Uberstrain)\tST"), "alleles",
         bookkeeping=r"eBG|HC\d+( .*)?|ST[ _.]?complex|(sub)?lineage|year"),
    Tool("BIGSdb's profiles", _header("(?-i:#?(?:cg|wg|r)?ST)"), "alleles",
         bookkeeping=r"(cg|wg|r|ml|cgml)?ST|(cg|r)?ST \(.*\)|sequence[ _.]?type|CC|scheme|"
         r"clonal[ _.]?(complex|group)|LIN[ _.]?codes?(\[\d+\])?( .*)?|(.*[ _.])?id"),
    Tool("SeqSphere's profiles",
         _header(r"Sample ID\t(?:.*\t)?(?:Perc\. Good Targets|Complex Type)"),
         "alleles", bookkeeping=r"complex[ _.]?type|CT|perc\. .*"),
)
# fmt: on

# The first and the last line of a description, of any length and in any form, above the table.
PREAMBLES = {rb'"?[!^](series|sample_|database|dataset)': rb'"?!\w+_table_begin'}  # GEO's

_AS_FASTA = (
    "save it as aligned FASTA, as Biopython does with AlignIO.convert(FILE, {!r}, OUT, 'fasta')"
)
# By how their text starts.
NOT_READ = {
    rb"##fileformat=VCF": "VCF, one row a variant; for one row a sample, read the .raw file that "
    "'plink2 --vcf FILE --allow-extra-chr --export A' writes",
    rb"(?s)(\[[^]]*\]\s*)?\(\s*(\(\s*\(|[^(),]*:[\d.e-]+,|"
    rb"(\(|[^(),]*,)[^;]*\)[^(),;]*;\s*\Z)": "a Newick tree, and so a result; cluster the data "
    "that it was made from, or the distances between its tips, which scikit-bio gives with "
    "TreeNode.read(FILE).cophenet()",
    rb'(?s)\{\s*".*("Biological Observation Matrix|"matrix_type")': "a BIOM table; read what "
    "'biom convert -i FILE -o table.tsv --to-tsv' writes, which has one column a sample",
    rb"CLUSTAL\b|(MUSCLE|PROBCONS|Kalign|MSAPROBS)\b.* alignment": "a Clustal alignment; "
    + _AS_FASTA.format("clustal"),
    rb"# STOCKHOLM \d": "a Stockholm alignment; " + _AS_FASTA.format("stockholm"),
    rb"\d+ +\d+\s*[\r\n]\S+ +[A-Z?-]{10}": "a PHYLIP alignment; "
    + _AS_FASTA.format("phylip-relaxed"),
}
