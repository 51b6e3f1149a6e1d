import gzip
import itertools

import pytest

NAMES = ("sink", "Bär", "007")
POINTS = [[0.5, 1.25], [1210.75, 30.5], [45, -12.5]]
CLEAN = "name,x,y\nsink,0.5,1.25\nBär,1210.75,30.5\n007,45,-12.5\n"
BODY = CLEAN.partition("\n")[2]


def assert_clean(network):
    assert (network.names, network.points.tolist()) == (NAMES, POINTS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_mix_of_encoding_separator_mark_and_line_ending(read, encoding):
    for separator, mark, ending, header in itertools.product(
        [",", ";", "\t", " ", "   ", "|", ", "], ".,", ["\n", "\r\n", "\r"], [True, False]
    ):
        if mark not in separator:
            text = (CLEAN if header else BODY).replace(",", separator).replace(".", mark)
            assert_clean(read(text.replace("\n", ending).encode(encoding)))


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + CLEAN.replace(",", ";"),
        '"sep=:"\n' + CLEAN.replace(",", ":"),
        '# a 5" mast, "north\n% x and y, in metres\n' + CLEAN + "// the end\n",
        "# name,x,y\n" + BODY,
        "# name x y\n" + BODY.replace(",", " "),
        "Sensor positions,,\nSurvey of 2024,12,\n,,\n" + CLEAN,
        "Latitude, longitude and such\n\n" + CLEAN,
        CLEAN.replace("\n", "\n\n,,\n \n") + "\x1a",
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\nBär", "\nname,x,y\nBär"),
        ",name,x,y\n0,sink,0.5,1.25\n1,Bär,1210.75,30.5\n2,007,45,-12.5",
        "#,name,x,y\n1,sink,0.5,1.25\n2,Bär,1210.75,30.5\n3,007,45,-12.5",
        "name,x,y\n,m,m\n" + BODY,
        "name x (m) y (m)\n" + BODY.replace(",", " "),
        "| name | x | y |\n|---|---|---|\n"
        + "".join(f"|{r}|\n" for r in BODY.replace(",", "|").split()),
        CLEAN.replace("\n", ";;\n"),
        "".join(f'"{line}"\n' for line in CLEAN.replace("sink", '""sink""').split()),
        "V1,V2,V3\n" + BODY,
        "3\n" + BODY.replace(",", " "),
        '"name" , "x", "y"\n"sink" ,"0,5","1,25"\nBär,"1.210,75","30,5"\n"007",45,"-12,5"',
        'name,x,y\nsink,.5,125e-2\nBär,"1,210.75",+30.5\n007,45.,\u221212.5',
        "name;x;y\nsink;0,5 m;1,25 m\nBär;1\xa0210,75 m;30,5 m\n007;45 m;-12,5 m",
        'name,note,x,y\nsink,"a, b\n# c\n\n""d""",0.5,1.25\nBär,5" x,1210.75,30.5\n007,,45,-12.5',
        "name x y note\nsink 0.5 1.25 by the gate\nBär 1210.75 30.5 roof\n007 45 -12.5 - # spare",
        "name\t\tx\ty\nsink\t0.5\t\t1.25\nBär\t1210.75\t30.5\n007\t45\t-12.5",
        "name,wkt\nsink,POINT (0.5 1.25)\nBär,POINT (1210.75 30.5)\n007,POINT(45 -12.5)",
        gzip.compress(CLEAN.encode()),
    ],
)
def test_other_ways_to_save_the_same_file(read, text):
    assert_clean(read(text))


def test_names_with_spaces_in_aligned_columns(read):
    network = read("name        x    y\nnorth gate  1.5  2\nmast 2      3    4\n")
    assert (network.names, network.points.tolist()) == (
        ("north gate", "mast 2"),
        [[1.5, 2], [3, 4]],
    )
    assert read('name x y\n"north gate" 1.5 2\n"mast 2" 3 4\n').names == network.names


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Motes of the lab\n" + BODY, "line 1: skipped as a title"),
        (CLEAN + "# old,5,6\n", "line 5: skipped as a comment"),
        ("name,x,y,note\n" + BODY, "line 2 and 2 more: fewer cells"),
        (
            '"name" "x" "y"\n"1" sink 0.5 1.25\n"2" Bär 1210.75 30.5\n"3" 007 45 -12.5',
            "row numbers",
        ),
        (CLEAN.encode() + b"# caf\xe9", "mixes UTF-8"),
        ("name,x_m,y_km\nsink,0.5,0.00125\nBär,1210.75,0.0305\n007,45,-0.0125", "from km to m"),
    ],
)
def test_guesses_are_made_aloud(read, text, warning):
    assert_clean(read(text, warning))


def test_no_row_vanishes_silently(read):
    assert read("name,x,y\n#1,0,0\nb,3,4\n", "line 2: read as a node").names == ("#1", "b")
    assert read("#1,0,0\n#2,3,4\n", "read as a node").names == ("#1", "#2")
    assert read('name,x,y,note\na,0,0,"5\nb,3,4,7"\n', "line 2: a quoted cell runs over").n == 1
    assert read(CLEAN + "lost,,\n", "line 5: skipped this row", skip_blank=True).names == NAMES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["empty"]),
        ("# nothing\n", ["no rows"]),
        ("name,x,y\n", ["no row below"]),
        ("name,x,y\na,oops,2\nb,3,4\n", ["line 2", "'x' is 'oops'"]),
        ("name,x,y\na,n/a,n/a\nb,3,4\n", ["line 2", "--skip-blank"]),
        ("1.5,oops\n3.5,4\n5.5,6\n", ["line 1", "'oops'"]),
        ("a,5\nb,3,4\nc,5,6\n", ["line 1", "2 cells"]),
        ("x,y\n#DIV/0!,2\n3,4\n", ["line 2", "'#DIV/0!'"]),
        ("#N/A,#N/A\n3,4\n#N/A,1\n", ["line 3", "--skip-blank"]),
        ("x;y\n1;2\n####;4\n", ["line 3", "'####'"]),
        (CLEAN + "d,inf,1\n", ["line 5", "'inf'"]),
        (CLEAN + "d,1e999,1\n", ["line 5", "too large"]),
        (CLEAN + "d,1_0,1\n", ["line 5", "'1_0'"]),
        (CLEAN + "d,1,5,2,5\n", ["line 5", "5 cells", "quotes"]),
        (CLEAN + 'd,"1,2\ne,3,4\n', ["line 5", "quotation mark"]),
        (CLEAN + "End of report\n", ["line 5", "'# '"]),
        (CLEAN + "Total,1256.25,19.25\n", ["line 5", "total"]),
        ("z,9,9\n" + CLEAN, ["line 1", "above the header"]),
        ("name x y note\nmast 1 2 3 ok\nb 3 4 ok\nc 5 6 ok\n", ["line 2", "5 cells"]),
        ("4\n0 0\n3 4\n", ["announces 4"]),
        ("x,y\n1 km,2 km\n3 m,4 m\n", ["line 3", "km"]),
        ("x\ty\n1,234\t5\n7\t8\n", ["line 2", "--decimal"]),
        ("x;y\n1.234;5,5\n7;8\n", ["line 2", "--decimal"]),
        (b"name,x,y\n\x81,1,2\n", ["line 2", "--encoding"]),
        (b"x,y\n1,\x002\n", ["line 2", "NUL"]),
        (b"PK\x03\x04rest", ["workbook", "CSV"]),
    ],
)
def test_broken_and_ambiguous_files_are_refused(read, text, words):
    read.refuses(text, *words)


def test_one_mark_before_three_digits(read):
    def first(text, warning=None, **options):
        return read(text, warning, **options).points[0, 0]

    assert first("x\ty\n1,234\t5\n", decimal="comma") == 1.234
    assert first("x\ty\n1,234\t5\n", decimal="point") == 1234
    assert first("x\ty\n1,234\t5,5\n") == 1.234
    assert first("x,y\n1.234,500\n") == 1.234
    assert first("x;y\n1,234;5\n") == 1.234
    assert first("x;y\n1.234;2.000,5\n") == 1234
    assert first("x;y\n1.234;987\n", "--decimal") == 1.234


def test_other_code_pages(read):
    text = "имя;x;y\nшлюз;0;0\nключ;3;4\n".encode("cp1251")
    assert read(text, encoding="cp1251").names == ("шлюз", "ключ")
    assert read(text, "--encoding").n == 2
    assert_clean(read(CLEAN.encode("utf-16-le"), encoding="utf-16"))


def test_rows_beyond_the_head_and_across_blocks(read):
    rows = [f"n{k},{k}.5,{-k}" for k in range(40_000)]
    network = read("\n".join(["name,x,y", *rows]))
    assert network.points.tolist() == [[k + 0.5, -k] for k in range(40_000)]
    read.refuses("\n".join(["name,x,y", *rows, "last,1,?x"]), "line 40002")
