import shutil

from harvest_course import errata


def test_the_page_is_not_stale():
    stored = (errata.ROOT / "docs" / "errata.md").read_text(encoding="utf-8")
    assert stored == errata.render(), "Run: python start.py refresh"


def test_every_lesson_on_a_paper_has_a_ledger_with_every_verdict_judged():
    papers = errata.ledgers()
    assert {path.name[:2] for path in papers} >= {"01", "02", "03", "04", "05"}
    for ledger in papers.values():
        assert "differs" not in {finding["verdict"] for finding in ledger["findings"]}


def test_a_changed_ledger_changes_the_page(tmp_path):
    (tmp_path / "notebooks").mkdir()
    lesson = tmp_path / "notebooks" / "01_one_prey_two_predators.ipynb"
    shutil.copy(errata.ROOT / "notebooks" / lesson.name, lesson)
    before = errata.render(tmp_path)
    text = lesson.read_text(encoding="utf-8")
    lesson.write_text(text.replace('"verdict": "misprint"', '"verdict": "false"', 1), encoding="utf-8")
    assert "11778.5394" in before
    assert "| false |" in errata.render(tmp_path).split("## Counts")[1]
    assert "| false |" not in before.split("## Counts")[1]
