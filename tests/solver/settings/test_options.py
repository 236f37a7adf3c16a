"""What `solve` refuses before it begins."""

from dataclasses import replace

import pytest
from support import tiny

from ncd_hybrid import InputError, solve


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sub": "cpsta"}, "did you mean 'cpsat'"),
        ({"cuts": "minimal+longr"}, "did you mean 'longer'"),
        ({"time_limit": -1}, "positive"),
        ({"workers": 0}, "from 1"),
        ({"clingo": ["--nonsense"]}, "--nonsense"),
        ({"clingo": ["--opt-mode=ignore"]}, "would change what is solved"),
        ({"clingo": ["--single-shot"]}, "cannot work with it"),
        ({"clingo": ["--rewrite-minimize"]}, "cannot work with it"),
        ({"timelimit": 3}, "did you mean 'time_limit'"),
    ],
)
def test_faulty_options_are_reported(options, message):
    with pytest.raises(InputError, match=message):
        solve(tiny(0), **options)


def test_an_instance_built_in_python_is_validated():
    with pytest.raises(InputError, match="unknown patient"):
        solve(replace(tiny(0), patients=()))
