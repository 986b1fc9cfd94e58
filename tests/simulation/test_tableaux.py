from tests.simulation.tableaux import simulate


def test_valid_paths_slips_and_named_mistakes():
    counts = simulate(270)
    assert counts["full_marks"] == counts["valid"] == 90
    assert counts["located"] == counts["slips"] == 90
    assert counts["named"] >= 0.95 * counts["mistakes"]
