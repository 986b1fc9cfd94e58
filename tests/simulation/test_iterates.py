from tests.simulation.iterates import simulate


def test_valid_paths_earn_full_marks_slips_are_located_and_mistakes_named():
    counts = simulate(120)
    assert counts["full_marks"] == counts["valid"] == 40
    assert counts["located"] == counts["slips"] == 40
    assert counts["named"] >= 0.95 * counts["mistakes"] > 0
