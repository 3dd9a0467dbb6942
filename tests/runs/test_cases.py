import pytest

from replication_lib import papers
from replication_lib.runs.cases import file_cases, grid_cases, read_grid
from replication_lib.runs.sweep import prepare

PAPER = papers.load("rizwan-baig")
CLEAN = 'label,mean_life,life_ratios\nZürich,100.5,"[1.1,1.25]"\nOslo,1.125,"[1,2]"\n'
EXPECTED = [("Zürich", 100.5, (1.1, 1.25)), ("Oslo", 1.125, (1, 2))]


@pytest.fixture
def read(tmp_path):
    def call(content, encoding=None):
        file = tmp_path / "cases.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return prepare(PAPER, file_cases(PAPER, file, encoding), {})

    return call


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n,,\r\n"),
        "Our sites, 2026,\n\n" + CLEAN,
        CLEAN.replace("label,mean_life", " Label ,MEAN LIFE"),
        'sep=;\nlabel;mean_life;life_ratios;\nZürich;100,5;"[1,1;1,25]";\nOslo;1,125;[1,2];\n',
        "label\tmean_life\tlife_ratios\nZürich\t100.5\t1.1, 1.25\nOslo\t1.125\t[1,2]",
    ],
    ids=range(9),
)
def test_spreadsheet_files_give_the_clean_result(read, content):
    rows = read(content)
    assert [
        (r.case.label, r.parameters.mean_life, r.parameters.life_ratios) for r in rows
    ] == EXPECTED


def test_a_named_code_page(read):
    assert read("label,mean_life\nМосква,5".encode("cp1251"), "cp1251")[0].case.label == "Москва"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("label;mean_life\na;1,500", "row 2: mean_life = 1,500 is ambiguous"),
        ('label,mean_life\na,"1,500"', "row 2: mean_life = 1,500 is ambiguous"),
        ("label;life_ratios\na;1,5", "put a list in [brackets]"),
        ("label,mean_life\na,1,5", "row 2: a value stands under no heading"),
        ("label,mean_life\n\na,", "row 3: mean_life is empty"),
        ("label,mean_life\na,-4", "row 2: mean_life = -4 is not allowed"),
    ],
)
def test_a_bad_row_gets_its_number(read, content, message):
    assert message in read(content)[0].error


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("label,mean_life\n", "no cases"),
        ("label,mean_lif\na,1", "Did you mean mean_life"),
        ("Name,mean_life\na,1", "head the column `label`"),
        ("mean_life,Mean life\n1,2", "given twice"),
        pytest.param("mean_life\n" + "1\n" * 100_001, "limit of 100,000", id="long"),
    ],
)
def test_a_bad_file_is_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_grid_has_every_combination():
    axes = read_grid(PAPER, ["mean_life=0.1:0.3:0.1,7", "life_ratios=[1,2],[3,4]"])
    assert axes == {"mean_life": ["0.1", "0.2", "0.3", "7"], "life_ratios": ["[1,2]", "[3,4]"]}
    assert len(grid_cases(axes)) == 8


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("1:5", "not a range"),
        ("5:1:1", "not a range"),
        ("1:2:0", "not a range"),
        ("1:1e99:1", "limit"),
        ("1,000,2,500", "no thousands separator"),
        ("1,1,1,2", "decimal point"),
    ],
)
def test_a_bad_range_is_refused(spec, message):
    with pytest.raises(ValueError, match=message):
        read_grid(PAPER, [f"mean_life={spec}"])
