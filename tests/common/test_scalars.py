from math import cos

import pytest

from hydrail.common.scalars import root_between


@pytest.mark.parametrize(
    ("function", "root"), [(lambda x: cos(x) - x, 0.739085133), (lambda x: x**5 - 1, 1.0)]
)
def test_a_root_is_found_from_either_end(function, root):
    ends = [(x, function(x)) for x in (0.0, 1.5)]
    for far, near in ends, ends[::-1]:
        assert root_between(function, far, near, 1e-9) == pytest.approx(root, abs=1e-8)
