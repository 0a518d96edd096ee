import numpy as np
import pytest

from mho.sim.compare import Difference, compare


def stages():
    return {name: {"re": np.zeros((5, 2), dtype=int)} for name in ("early", "late")}


def test_the_first_difference_is_the_earliest_sample_then_the_earliest_stage():
    rtl = stages()
    rtl["early"]["re"][3, 0] = rtl["late"]["re"][2, 1] = rtl["late"]["re"][3, 0] = 7
    result = compare(stages(), rtl)
    assert result.first == Difference(sample=2, stage="late", item=1, field="re", model=0, rtl=7)
    assert result.mismatches == {"early": 1, "late": 2}


def test_a_field_that_only_one_side_has_is_never_passed_over():
    rtl = stages()
    rtl["late"]["flag"] = np.zeros((5, 2), dtype=int)
    with pytest.raises(ValueError, match="different fields"):
        compare(stages(), rtl)
