import doctest
import re
from pathlib import Path

GUIDE = Path(__file__).resolve().parents[3] / "docs/guides/python.md"


def test_the_guide_prints_what_it_shows():
    code = "\n".join(re.findall(r"^```pycon\n(.*?)^```", GUIDE.read_text(), re.DOTALL | re.MULTILINE))
    test = doctest.DocTestParser().get_doctest(code, {}, GUIDE.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test)
    assert outcome.failed == 0 and outcome.attempted > 15
