"""Whatever is done to a system or an FMU, ``towline check`` passes it or refuses it as bad input."""

from random import Random

import pytest

from spoiling import fmu_case, osp_case, ssp_case


@pytest.mark.parametrize("case", [ssp_case, osp_case, fmu_case])
@pytest.mark.needs("compiler")
def test_a_spoiled_file_is_passed_or_refused(tmp_path, invoke, case):
    assert invoke("check", case(tmp_path, None)).exit_code == 0
    assert {invoke("check", case(tmp_path, Random(seed))).exit_code for seed in range(60)} == {0, 2}
