"""Tables as people have them: each is read as the same regression, or refused with its cause."""
import gzip
import io
import json
import re
import subprocess
import zipfile
from pathlib import Path

import hdf5storage
import numpy as np
import pytest
import scipy.io
from conftest import EXAMPLES, HOSTILE, PROGRAM, ROOT, load, refusal, result, run, save
from table_forms import (PLAIN, QUICK, SAMPLES, WORDS, X, Y, advised, notes, read, read_sample,
                         refused, ridge, table)

FORMS = {
    "R's row names": (table('"x1" "x2" "y"\n', '"{3}" {0} {1} {2}'), "y", ["row names"]),
    "the same, by number": (table("x1\tx2\ty\n", "{3}\t{0}\t{1}\t{2}"), 3, ["row names"]),
    "names with spaces": (table('"x1" "x2" "y"\n', '"car {3}, red" {0} {1} {2}'), 3, ["row names"]),
    "id": (table("id,x1,x2,y\n", "{3},{0},{1},{2}"), 4, ["id"]),
    "ids out of order": (table("x1,ID,x2,y\n", "{0},{3}0,{1},{2}", [4, 9, 1, 7, 3, 8, 5]), "y",
                         ["ID"]),
    "rownames": (table("rownames,x1,x2,y\n", "{3},{0},{1},{2}"), "y", ["rownames"]),
    "saved twice": (table(",Unnamed: 0,x1,x2,y\n", "{3},{3},{0},{1},{2}", range(7)), 4,
                    ["row names", "Unnamed: 0"]),
    "a column named #": (table("#,x1,x2,y\n", "{3},{0},{1},{2}"), "y", ["row names"]),
    "some labels with #": (table(",x1,x2,y\n", "{3},{0},{1},{2}", "#1 b #3 d e f #7".split()), 3,
                           ["row names"]),
    "all labels with #": (table("tag,x1,x2,y\n", "#{3},{0},{1},{2}"), "y", ["tag"]),
    "a row commented out": (PLAIN + "#9,9,9\n", "y", []),
    "behind #": (table("# x1,x2,y\n", "{0},{1},{2}"), "y", []),
    "behind %": (table("% From 2026\n% x1 x2 y\n", "{0} {1} {2}"), "y", []),
    "dates": (table("day,x1,x2,y\n", "2026-01-0{3} 12:30,{0},{1},{2}"), "y", ["day"]),
    "a spreadsheet's days": (table("date,x1,x2,y\n", "4602{3},{0},{1},{2}"), "y", ["date"]),
    "dates with points": (table("day;x1;x2;y\n", "0{3}.02.2026;{0};{1};{2}"), 4, ["day"]),
    "words with digits": (table("x1,x2,y,kind\n", "{0},{1},{2},{3}", "a b2 c 7 e f g".split()), "y",
                          ["kind"]),
    "words first": (table("sex,x1,y,x2\n", "{3},{0},{2},{1}", WORDS), 3, ["sex"]),
    "words with no header": (table("", "{3},{0},{1},{2}", WORDS), 4, ["column 1"]),
    "pandas's header": (table("0,1,2\n", "{0},{1},{2}"), 3, []),
    "pandas's header and a name": (table("0,1,target\n", "{0},{1},{2}"), "target", []),
    "years": (table("land,2019,2020,2021\n", "{3},{0},{1},{2}", WORDS), 2021, ["land"]),
    "wavelengths": (table('"","400","410","y"\n', '"{3}",{0},{1},{2}'), "y", ["row names"]),
    "two levels of index": (table(",,x1,x2,y\n", "a,{3},{0},{1},{2}"), "y",
                            ["row names", "column 1"]),
    "through R twice": (table('"","X","x1","x2","y"\n', '"{3}",{3}0,{0},{1},{2}'), "y",
                        ["row names", "X"]),
    "spaces and a tab": (table("", '{0}   {1}  {2}\t"ford {3}"'), 3, ["column 4"]),
    "spaces and decimal commas": (table('"x1" "x2" "y"\n', '"{3}" {0} {1} {2}').replace(".", ","),
                                  "y", ["row names"]),
    "R's quotes": (table('"x1" "x2" "y"\n', '"a \\"b\\" {3}" {0} {1} {2}'), "y", ["row names"]),
    "a header with commas": (table("# x1,x2,y\n", "{0} {1} {2}"), "y", []),
    "units": (table("x1,x2,y\ncm,kg,s\n", "{0},{1},{2}"), "Y", []),
    "an empty column": (table("x1,remark,x2,y\n", "{0},,{1},{2}"), "y", ["remark"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_the_same_regression(form):
    text, target, dropped = FORMS[form]
    estimate, reading = read(text, "--target-column", target)
    assert estimate == pytest.approx(ridge(), rel=1e-12)
    assert (reading["rows"], len(reading["features"]), reading["dropped"]) == (7, 2, dropped)


@pytest.mark.parametrize("change", [
    lambda text: text.encode("utf-16"), lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    lambda text: text.replace(",", ";").replace(".", ",").encode(), lambda text: text.upper(),
    lambda text: gzip.compress(text.encode()),
    lambda text: gzip.compress(text[:30].encode()) + gzip.compress(text[30:].encode())])
@pytest.mark.parametrize("name", ["data.csv", "data.data", "data"])
def test_neither_the_bytes_nor_the_ending_matter(change, name):
    text = change(FORMS["words first"][0])
    assert read(text, "--target-column", "y", name=name)[0] == pytest.approx(ridge(), rel=1e-12)


def test_a_pipe_is_read_once():
    assert result("check", "/dev/stdin", *QUICK, "--target-column", "y", input=PLAIN)["input"][
        "features"] == ["x1", "x2"]


def test_the_output_begins_with_the_reading_and_warns_of_a_changed_count():
    Path("data.csv").write_text(FORMS["words first"][0])
    done = run("check", "data.csv", "--target-column", 3)
    assert done.stdout.splitlines()[:4] == [
        "Read data.csv as data for regression with ridge 1: 7 rows.", "  target    y",
        "  features  x1, x2 (2)", '  dropped   sex: text, such as "M"']
    assert '"y"' in done.stderr and '"x2"' in done.stderr
    assert run("check", "data.csv", "--target-column", "y", *QUICK).stderr == ""


def test_a_guess_is_never_silent():
    for form, words in [("pandas's header", "--header no"), ("units", "line 2"),
                        ("a row commented out", "line 9"), ("some labels with #", "#1")]:
        assert words in " ".join(read(FORMS[form][0], "--target-column", 3)[1]["notes"]), form
    timed = table("time,x1,x2,y\n", "{3},{0},{1},{2}")
    assert "counts the rows" in read(timed, "--target-column", "y")[1]["notes"][0]
    total = PLAIN + ",".join(map(str, [*X.sum(0), Y.sum()]))
    assert "total" in read(total, "--target-column", "y")[1]["notes"][0]
    assert read(PLAIN, "--target-column", "y")[1]["notes"] == []
    integers = "0,1\n3,4\n5,1\n"
    assert "--header yes" in refused(integers, "--target-column", 2)
    assert [read(integers, "--target-column", 2, "--header", answer)[1]["rows"]
            for answer in ("yes", "no")] == [2, 3]


def test_the_flags_that_shape_the_features():
    wide = table("id,x1,x2,y,one\n", "{3},{0},{1},{2},5")
    estimate, reading = read(wide, "--target-column", "y", "--standardise", "--intercept")
    scaled = np.column_stack([(X - X.mean(0)) / X.std(0), np.ones(7)])
    assert estimate == pytest.approx(ridge(scaled), rel=1e-12)
    assert reading["features"] == ["x1", "x2", "intercept"] and reading["dropped"] == ["id", "one"]
    estimate, _ = read(wide, "--target-column", "y", "--drop-column", "x1", "--drop-column", 5,
                       "--keep-column", "id")
    assert estimate == pytest.approx(ridge(np.column_stack([np.arange(1, 8), X[:, 1]])), rel=1e-12)
    assert "is the target" in refused(wide, "--target-column", "y", "--drop-column", 4)
    assert 'did you mean "x1"' in refused(wide, "--target-column", "y", "--drop-column", "x_11")


def test_true_and_false_are_numbers():
    flags = ["True", "FALSE", "false", "true", "TRUE", "False", "True"]
    estimate, _ = read(table("x1,x2,y,ok\n", "{0},{1},{2},{3}", flags), "--target-column", "y")
    column = [each.lower() == "true" for each in flags]
    assert estimate == pytest.approx(ridge(np.column_stack([X, column])), rel=1e-12)


@pytest.mark.parametrize("gap", ["", "NA", "?", "NaN", "#N/A"])
def test_missing_values_are_counted_and_can_be_left_out(gap):
    text = PLAIN + f"1,2,{gap}\n{gap},2,3\n"
    message = refused(text, "--target-column", "y")
    assert "2 of 9 rows" in message and "line 9" in message and "--drop-missing" in message
    estimate, reading = read(text, "--target-column", "y", "--drop-missing")
    assert estimate == pytest.approx(ridge(), rel=1e-12) and reading["rows_left_out"] == 2


@pytest.mark.parametrize("text, flags, message", [
    (PLAIN + "1,two,3\n", ["--target-column", "y"], 'line 9, column 2: "two" is not a number'),
    ("1,x,3\n" + table("", "{0},{1},{2}"), ["--target-column", 3], "line 1, column 2"),
    (table("x1,x2,y,cost\n", '{0},{1},{2},"{3},000.5"'), ["--target-column", "y"], "thousands"),
    (table("x1,x2,y,loss\n", "{0},{1},{2},({3}.5)"), ["--target-column", "y"], "brackets"),
    (FORMS["words first"][0], ["--target-column", 1], '"sex" holds text'),
    (PLAIN, [], "--target-column"),
    ("age,dose,response\n" + "1,2,3\n4,5,7\n", [], "--target-column"),
    ("0,-1,2\n1,0,-1\n-2,1,0\n", [], "payoff matrix"),
    ("a,b\n1,\n,2\n", ["--target-column", "b"], "No row is whole"),
    ("1 1:2 1:3\n", [], "repeats an index"),
    ("1 1:2\n-1 2:1 x\n", [], "line 2"),
    (gzip.compress(PLAIN.encode())[:-6], ["--target-column", "y"], "cut short"),
])
def test_what_cannot_be_read_has_its_cause(text, flags, message):
    assert message in refused(text, *flags)


def test_a_flag_that_is_suggested_works():
    assert "ridge" not in refused("1,2,0\n2,4,1\n")
    twins = table("a,b,y\n", "{0},{0},{2}")
    assert "--standardise and --ridge 1" in refused(twins, "--target-column", "y", "--ridge", 1e-13)
    read(twins, "--target-column", "y", "--standardise", "--ridge", 1)
    assert "of many" in run("check", "data.csv", "--target-column", "y", "--ridge", 0, "--steps", 1,
                            "--no-advice", status=3).stdout
    vast = table("a,b,y\n", "{0}e9,{1},{2}")
    assert "Give --standardise" in refused(vast, "--target-column", "y")
    read(vast, "--target-column", "y", "--standardise")


@pytest.mark.parametrize("first", [0, 1])
def test_libsvm(first):
    sparse = np.where(np.abs(X) < 1, 0, X)
    text = "".join(f"{y:+} qid:3" + "".join(f" {j + first}:{v}" for j, v in enumerate(row) if v)
                   + " # remark\n" for row, y in zip(sparse, Y))
    estimate, reading = read(gzip.compress(text.encode()), name="a1a.t")
    assert estimate == pytest.approx(ridge(sparse), rel=1e-12) and reading["target"] == "label"


def test_rows_in_a_case():
    case = {"game": {"features": X.tolist(), "targets": Y.tolist()}}
    assert read(json.dumps(case), name="case")[0] == pytest.approx(ridge(), rel=1e-12)


GAME = {"matrices": np.array([[[3.0, 1], [-2, 4]], [[5, 0], [1, 2]]]),
        "offsets": np.array([[1.0, 2], [-3, 1]])}


@pytest.mark.parametrize("write", [
    lambda path, content: hdf5storage.savemat(path, content, store_python_metadata=True),
    lambda path, content: scipy.io.savemat(path, content),
    lambda path, content: scipy.io.savemat(path, content, do_compression=True)])
@pytest.mark.parametrize("content", [GAME, {"game": GAME}, {"run": {"seed": 1.0, "game": GAME}}])
def test_mat_files_from_python_with_their_structs(write, content):
    write("game.mat", content)
    output = result("check", "game.mat", *QUICK)
    assert output["constants"]["x_star"] == pytest.approx(
        np.linalg.solve(GAME["matrices"].sum(0), -GAME["offsets"].sum(0)), rel=1e-12)


@pytest.mark.parametrize("write", [hdf5storage.savemat, scipy.io.savemat])
def test_a_bad_array_in_a_struct_is_named_with_its_struct(write):
    write("game.mat", {"run": {**GAME, "offsets": GAME["offsets"] * 1j}})
    assert "run.offsets" in refusal("check", "game.mat")


def test_two_games_in_one_file_are_refused():
    scipy.io.savemat("game.mat", {"one": GAME, "two": GAME})
    assert "keep one" in refusal("check", "game.mat")


@pytest.mark.parametrize("member, name, advice", [
    ("archive/data.pkl", "model.pt", "numpy.savez"), ("archive/data.pkl", "model", "numpy.savez"),
    ("[Content_Types].xml", "book.xlsx", "CSV"), ("[Content_Types].xml", "book.csv", "CSV")])
def test_other_formats_get_one_line_of_advice(member, name, advice):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(member, "")
    message = refused(content.getvalue(), name=name)
    assert advice in message and message.count("\n") == 1


@pytest.mark.parametrize("change", [str.upper, str.lower, str.title])
def test_a_method_and_a_case_in_another_letter_case(change):
    flags = ["check", EXAMPLES / "game.csv", "--no-advice", "--method"]
    usual = result(*flags, EXAMPLES / "heavy-ball.json", status=3)["mean_sq_error"]
    Path("method.json").write_text(change((EXAMPLES / "heavy-ball.json").read_text()))
    assert result(*flags, "method.json", status=3)["mean_sq_error"] == usual
    Path("case.json").write_text(change(json.dumps(load(EXAMPLES / "case.json"))))
    assert result("check", "case.json", *QUICK) == result("check", EXAMPLES / "case.json", *QUICK)


def test_a_letter_whose_case_matters_is_not_guessed():
    save("method.json", {"STEP": ["I = DRAW", "X = X - GAMMA / (K + 1) * F(X, I)"]})
    assert "in capitals" in refusal("methods", "method.json")


def test_a_columns_name_stays_text():
    name = '"' + HOSTILE.replace('"', '""') + '\x1b[31m"'
    Path("data.csv").write_text(table(f"{name},x2,y\n", "{0},{1},{2}"))
    done = run("check", "data.csv", "--target-column", "y", "--out", "out")
    assert "\x1b" not in done.stdout and "<img" not in Path("out/report.html").read_text()


def test_no_reader_goes_by_the_locale():
    """The Python module runs under the user's, in which 1.5 may be 1 and I may not lower to i."""
    calls = (r"\b(strto(d|f|ld)|sto(d|f|ld)|atof|\w*scanf|s\w*printf|to(lower|upper)"
             r"|is(alpha|alnum|digit|space|upper|lower|punct|print))\(")
    assert re.search(calls, "std::strtod(text)")
    assert [path.name for path in (ROOT / "app/read").rglob("*.*")
            if re.search(calls, path.read_text())] == []


@pytest.mark.parametrize("after, is_noted", [(bytes(1), False), (bytes(70_000), False),
                                             (b"signature", True), (bytes(70_000) + b"1", True)],
                         ids=["a zero", "zeros", "garbage", "late garbage"])
def test_what_follows_gzip_is_passed_over(after, is_noted):
    members = [gzip.compress(part.encode()) for part in (PLAIN[:30], "", PLAIN[30:])]
    estimate, reading = read(b"".join(members) + after, "--target-column", "y")
    assert estimate == pytest.approx(ridge(), rel=1e-12)
    assert ("gzip" in notes(reading)) == is_noted
    assert "cut short" in refused(members[0] + members[2][:1], "--target-column", "y")


def test_a_padded_gzip_file():
    plain = gzip.decompress((SAMPLES / "padded.csv.gz").read_bytes())
    rows = np.loadtxt(io.BytesIO(plain), delimiter=",", skiprows=1)
    assert read_sample("padded.csv.gz", "--target-column", "y")[0] == pytest.approx(
        ridge(rows[:, :3], rows[:, 3]), rel=1e-12)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("is_piped", [False, True])
def test_a_file_longer_than_its_sampled_start(pack, is_piped):
    content = pack(table("x1,x2,y\n", "# " + "long " * 60_000 + "\n{0},{1},{2}").encode())
    Path("data").write_bytes(content)
    done = subprocess.run([PROGRAM, "check", "/dev/stdin" if is_piped else "data", "--json",
                           "--target-column", "y", *map(str, QUICK)],
                          input=content, capture_output=True, check=True)
    assert json.loads(done.stdout)["constants"]["x_star"][:2] == pytest.approx(ridge(), rel=1e-12)


@pytest.mark.parametrize("text", [(SAMPLES / "multilabel.svm").read_text(), "1 1:2\n1,3 1:4\n",
                                  "1, 3 1:4.5\n", "1 3 1:4.5\n", " 1:2.5 2:1\n1,2 1:3\n"])
def test_libsvm_with_several_labels(text):
    assert "several labels" in refused(text)


@pytest.mark.parametrize("row, target", [("{0},{1},{2},2026-01-0{3} 12:30", 3),
                                         ("1{3}:30,{0},{1},{2}", 4),
                                         ("2026-01-0{3} 12:30,{0},{1},{2}", 4)])
def test_a_time_of_day_is_no_pair_of_libsvm(row, target):
    assert read(table("", row), "--target-column", target)[0] == pytest.approx(ridge(), rel=1e-12)


@pytest.mark.parametrize("text, flags", [
    (table("", "{2} 1:{3} 2:{0} 3:{1}"), []),
    (table("", "{2} 0:{0} 1:{1} 2:{3}"), []),
    (table("t,1,1.0,y\n", "{3},{0},{1},{2}"), ["--target-column", "y", "--header", "yes"]),
    (table(",x1,t,x2,y\n", "r{3},{0},{3},{1},{2}"), ["--target-column", "y"]),
    (table("", "{0},{3},{1},{2}"), ["--target-column", 4])])
def test_the_advice_to_drop_a_counter_drops_the_counter(text, flags):
    advice = advised(notes(read(text, *flags)[1]), "--drop-column")
    assert read(text, *flags, *advice)[0] == pytest.approx(ridge(), rel=1e-12)


def test_advice_on_a_column_names_that_column():
    advice = advised(notes(read_sample("counter.svm")[1]), "--drop-column")
    assert read_sample("counter.svm", *advice)[1]["features"] == ["2", "3"]
    assert "no feature" in refused((SAMPLES / "counter.svm").read_text(), "--drop-column", 4)
    flags = ["--target-column", "y", "--header", "yes"]
    for last in ("oops", "NA"):
        text = table("3,1,z,y\n", "{0},{1},{3},{2}", [4, 2, 5, 2, 1, 8, last])
        advice = advised(refused(text, *flags), "--drop-column")
        assert read(text, *flags, *advice)[0] == pytest.approx(ridge(), rel=1e-12)
    text = table("id,1,2,y\n", "{3},{0},{1},{2}")
    advice = advised(read(text, *flags)[1]["why_dropped"][0], "--keep-column")
    assert read(text, *flags, *advice)[1]["features"] == ["id", "1", "2"]
    assert "--drop-column" not in notes(read(table("t,y\n", "{3},{2}"), *flags)[1])


def weights_printed(text, *flags):
    Path("data.csv").write_text(text)
    printed = run("check", "data.csv", "--target-column", "y", *QUICK, *flags).stdout
    return re.search(r"^weights +(.*)", printed, re.M)[1]


def test_the_weights_are_listed_under_the_names_of_their_columns():
    listed = weights_printed(table("id,b,y,a\n", "{3},{0},{2},{1}"), "--intercept")
    names, values = zip(*(part.split(": ") for part in listed.split(", ")))
    assert names == ("b", "a", "intercept")
    assert list(map(float, values)) == pytest.approx(ridge(np.c_[X, np.ones(len(Y))]), rel=1e-5)


def test_a_long_list_of_weights_is_cut_and_leaves_out_its_zeros():
    rows = np.random.default_rng(1).normal(size=(20, 15)).round(2)
    text = "".join(f"x{j}," for j in range(14)) + "y\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in rows)
    assert weights_printed(text).endswith("and 2 more, which --all lists")
    assert weights_printed(text, "--all").count(":") == 14
    Path("data.csv").write_text(text)
    printed = run("check", "data.csv", "--target-column", "y", "--l1", 100, "--method", "sgda",
                  "--gamma", 0.01, "--steps", 1, "--no-advice", status=3).stdout
    assert "weights    all 0" in printed
