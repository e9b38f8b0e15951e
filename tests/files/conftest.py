from pathlib import Path
from textwrap import dedent

import pytest

from ryu_psr import InputError, load_network


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in a fresh current directory, so that messages have short names."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="net.yaml"):
        data = content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode()
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(data)
        return name

    return write


@pytest.fixture
def load(write):
    return lambda content: load_network(write(content))


@pytest.fixture
def problems(load):
    def problems(content):
        with pytest.raises(InputError) as caught:
            load(content)
        return list(caught.value.problems)

    return problems
