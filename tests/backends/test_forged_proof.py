from hdg_exact.backends.drat import check_refutation


def test_deleting_the_reason_for_a_unit_proves_nothing():
    assert not check_refutation([[1], [-1, 2]], "d -1 2 0\n-2 0\n0\n", "dratify").valid
