"""A rebuild never serves a wrong page. It is tried on a small book and a copy of the library."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from boff.stocks.paths import ROOT

pytestmark = pytest.mark.install

HEAD = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
"""
FILES = {
    "_toc.yml": "format: jb-book\nroot: book/index\noptions: {numbered: true}\n"
    "chapters: [file: book/one, file: book/two]",
    "book/index.md": "# Start\n\n```{scorecard} all\n```\n",
    "book/references.bib": "",
    "book/studies/__init__.py": "",
    "book/studies/near.py": "from studies.far import LENGTH\n\nAREA = LENGTH**2\n",
    "book/studies/far.py": "LENGTH = 3\n",
    "book/one.md": HEAD
    + """# One

```{code-cell} ipython3
from boff.publish import check, recall
from boff_data.sources import data_folder
from studies import near

check("made", {"size": 1.0}, live=recall("x")["live"])
print("public data:", (data_folder() / "a/b/c.csv").exists())
```

The area is {eval}`near.AREA`.
""",
    "book/two.md": HEAD
    + """# Two

```{code-cell} ipython3
import os

from boff.publish import COLOURS

COLOURS["blue"]
```
""",
    "data/results/x.json": '{"live": true}',
    "data/sources.csv": "repo,commit,path,sha256\na/b,0,c.csv,0\n",
    "data/published/made.toml": 'label = "Made"\norder = 1\n[claims.size]\nwhere = "p. 1"\n'
    'what = "Size"\npublished = "1.0"\nours = 1.0\nverdict = "reproduced"\n',
}


class Book:
    def __init__(self, folder):
        self.folder = folder

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        """The file keeps its date, as it may after a copy, so only its content can tell."""
        file = self.folder / name
        before, text = file.stat(), file.read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))

    def python(self, *arguments, **variables):
        path = os.pathsep.join(str(self.folder / name) for name in ("lib", "tools"))
        env = os.environ | {"PYTHONPATH": path, "BOFF_DATA": str(self.folder / "public")}
        command = [sys.executable, "-B", "-c", *arguments]
        return subprocess.run(
            command, cwd=self.folder, env=env | variables, capture_output=True, text=True
        )

    def build(self, passes=True):
        """The chapters that ran."""
        start = "from jupyter_book.cli.main import main; main()"
        done = self.python(start, "build", ".", "-q", "-W", "--keep-going")
        self.said = done.stdout + done.stderr
        assert (done.returncode == 0) == passes, self.said
        return sorted(re.findall(r"^book/(\w+): ran in", self.said, re.M))

    def refresh(self, chapter):
        code = "import pathlib, sys; from boff_site.runs import run_here; "
        code += "run_here('page', pathlib.Path(sys.argv[1]).resolve())"
        self.python(code, chapter, BOFF_MODE="refresh").check_returncode()

    def page(self, name):
        html = (self.folder / f"_build/html/book/{name}.html").read_text(encoding="utf-8")
        return re.sub("<[^>]*>", "", html)


@pytest.fixture
def book(tmp_path):
    tmp_path /= "static"  # the name of a folder that the cache passes over, inside the package
    for name in ("lib", "tools"):  # Python would trust old bytecode, since `edit` keeps the date
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "data", tmp_path / "data", ignore=shutil.ignore_patterns("published"))
    shutil.copy(ROOT / "_config.yml", tmp_path)
    book = Book(tmp_path)
    for name, text in FILES.items():
        book.write(name, text)
    assert book.build() == ["one", "two"]
    assert "The area is 9." in book.page("one")
    return book


def test_each_change_reruns_just_what_depends_on_it(book):
    other = book.folder / "_build/html/book/two.html"
    written = other.stat().st_mtime_ns
    book.edit("book/one.md", "The area is", "Its area is")
    assert book.build() == []
    assert "Its area is 9." in book.page("one") and other.stat().st_mtime_ns == written

    book.edit("book/two.md", "# Two", "# Second")
    assert book.build() == []
    assert "Second" in book.page("one")

    book.edit("book/studies/far.py", "3", "4")
    assert book.build() == ["one"]
    assert "Its area is 16." in book.page("one")

    book.edit("lib/boff/publish/figures.py", "#0072b2", "#0072b3")
    assert "two" in book.build()
    assert "#0072b3" in book.page("two")

    book.write("public/a/b/c.csv", "1")
    assert "one" in book.build()
    assert "public data: True" in book.page("one")


@pytest.mark.parametrize(
    "edit",
    [("data/results/x.json", "true", "false"), ("book/one.md", 'recall("x")["live"]', "False")],
)
def test_the_scorecard_follows(book, edit):
    assert "(stored)" not in book.page("index")
    book.edit(*edit)
    book.build()
    assert "(stored)" in book.page("index")
    assert json.loads((book.folder / "_build/html/scorecard.json").read_text())[0]["live"] is False


def test_a_failure_names_its_place_and_stays_a_failure_until_it_is_mended(book):
    book.edit("book/one.md", '"size": 1.0', '"size": 2.0')
    book.edit("book/two.md", '"blue"', '"red"')
    assert book.build(passes=False) == ["two"]
    assert "book/one.md: the cell at line 7 failed" in book.said
    assert "CheckFailed: made-size" in book.said
    assert book.build(passes=False) == []

    book.edit("book/one.md", '"size": 2.0', '"size": 1.0')
    book.edit("book/one.md", "The area", "The {term}`unknown` area")
    for _ in range(2):  # Sphinx alone would forget a warning from a page that it has written
        book.build(passes=False)
        assert "unknown" in book.said

    book.edit("book/one.md", "{term}`unknown` ", "")
    assert book.build() == []
    assert "#d55e00" in book.page("two")


def test_the_build_after_an_interrupted_one_writes_what_that_one_had_only_read(book):
    killer = "import os\ndef setup(app):\n    app.connect('env-check-consistency', stop)\n"
    book.write(
        "lib/killer.py", killer + "def stop(*_):\n    os.path.exists('stop') and os._exit(9)"
    )
    book.edit("_config.yml", "    - boff_site\n", "    - boff_site\n    - killer\n")
    book.build()
    book.write("stop", "")
    book.edit("book/studies/far.py", "3", "5")
    assert book.build(passes=False) == ["one"]
    (book.folder / "stop").unlink()
    assert book.build() == []
    assert "The area is 25." in book.page("one")


STUDY = '''
def limit():
    """The upper limit."""
    return {"share": 0.3}
'''
OWNER = """
```{code-cell} ipython3
from boff.publish import stored
from studies.bound import limit

print("limit", stored("bound", limit, slow=True).share)
```
"""
QUOTER = """
```{code-cell} ipython3
print("limit", recall("bound")["share"])
```
"""


def test_a_page_never_quotes_a_result_that_another_contradicts(book):
    book.write("book/studies/bound.py", STUDY)
    book.write("book/two.md", FILES["book/two.md"] + OWNER)
    book.write("book/one.md", FILES["book/one.md"] + QUOTER)
    book.refresh("book/two.md")
    book.build()
    assert "limit 0.3" in book.page("one") and "limit 0.3" in book.page("two")

    book.edit("book/studies/bound.py", 'limit."""', 'limit, at 95%."""\n    # A comment.')
    book.build()
    assert "runs again" not in book.page("two")

    book.edit("book/studies/bound.py", "0.3", "0.88")
    for _ in range(2):
        book.build(passes=False)
        assert "book/one would quote the stored result bound, but book/two" in book.said
        assert "make refresh" in book.said
    book.refresh("book/two.md")
    book.build()
    assert "limit 0.88" in book.page("one") and "limit 0.88" in book.page("two")

    book.edit("data/results/bound.json", "0.88", "0.5")
    book.build(passes=False)
    assert "bound.json was edited by hand" in book.said


def test_a_renamed_chapter_leaves_no_old_page_and_a_released_configuration_loads(book):
    (book.folder / "book/two.md").rename(book.folder / "book/three.md")
    book.edit("_toc.yml", "two", "three")
    book.edit("_config.yml", "- boff_site", "- boff.publish.site")
    book.build()
    assert "#0072b2" in book.page("three")
    assert list((book.folder / "_build/html").rglob("two.*")) == []


def test_a_cell_may_run_only_as_long_as_the_configuration_says(book):
    book.edit("_config.yml", "timeout: 300", "timeout: 2")
    book.edit("book/two.md", "import os", "import time; time.sleep(60)")
    book.build(passes=False)
    assert "book/two.md: the cell at line 7 ran for over 2 s" in book.said


GUIDE = "# Start\n\n```{concordance} made\n```\n"
ITEMS = """counts = { "Eq." = 1 }
[[items]]
item = "Eq. 7"
what = "A line."
page = "two"
label = "line"
"""


def test_a_dead_link_or_a_missing_item_of_a_paper_stops_the_build(book):
    book.write("book/index.md", GUIDE)
    book.write("data/concordance/made.toml", ITEMS)
    book.build(passes=False)
    assert "Made, Eq. 7 should be on book/two, which lacks the label line" in book.said

    book.write("book/two.md", FILES["book/two.md"] + "\n$$\ny = x\n$$ (line)\n")
    book.build()
    assert "Made, Eq. 7" in book.page("two")
    assert json.loads((book.folder / "_build/html/concordance.json").read_text()) == [
        {"paper": "made", "item": "Eq. 7", "url": "book/two.html#equation-line", "function": None}
    ]

    book.edit("data/concordance/made.toml", "= 1", "= 2")
    book.build(passes=False)
    assert "made has 2 of the kind 'Eq.', but 1 are listed" in book.said
