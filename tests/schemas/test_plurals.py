import re
from pathlib import Path

import pytest

from schemas.messages import Message
from schemas.plurals import counted

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("count", "said"), [(0, "0 rows are"), (1, "1 row is"), (1200, "1,200 rows are")])
def test_words_agree_with_their_count(count, said):
    assert counted(count, "row is", "rows are") == said
    assert counted(count, "row") == said.rpartition(" ")[0]
    # A value is never taken for a choice of words.
    message = Message("critical_days_marked", rows=count, first_day="{a|b}", last_day="B")
    assert message.startswith(f"{said} marked critical_day, from {{a|b}} to B.")


def test_no_text_leaves_the_plural_to_its_reader():
    lines = [
        f"{path.relative_to(ROOT)}:{number}"
        for package in ("gridledger", "pipelines", "schemas", "warehouse")
        for path in (ROOT / package).rglob("*")
        if path.suffix in (".py", ".sql", ".html", ".js", ".toml")
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if re.search(r"[\w}]\((s|es|ies)\)", line)
    ]
    assert lines == []
