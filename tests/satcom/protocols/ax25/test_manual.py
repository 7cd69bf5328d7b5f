import re
from pathlib import Path

from satcom.protocols.ax25 import LinkState


def test_the_example_in_the_manual_runs():
    page = (Path(__file__).resolve().parents[4] / "docs" / "ax25.md").read_text()
    [example] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(example, names)
    assert names["links"]["satellite"].state is LinkState.CONNECTED
