import re

from satcom.protocols.ax25 import LinkState
from tests.paths import ROOT


def test_the_example_in_the_manual_runs():
    page = (ROOT / "docs" / "ax25.md").read_text()
    [example] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example, names)
    assert names["links"]["satellite"].state is LinkState.CONNECTED
