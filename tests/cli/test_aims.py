import csv

import pytest


def test_aims_reach_the_json_the_text_and_the_export(resettle, tables, tmp_path):
    (tables / "preferences.csv").write_text("migrant,locality,rank\nBo,North,1\nAna,North,2\n")
    assert "wish_score" not in resettle("solve", tables, "--json").json
    # Together they have one job, which is 0.9 instead of 1.3.
    answer = resettle("solve", tables, "--wishes", 31, "--json").json
    assert (answer["wish_score"], answer["first_choices"], answer["upper_bound"]) == (1.5, 1, None)
    assert answer["employment_given_up"] == pytest.approx(0.4)
    ran = resettle("solve", tables, "--wishes", 30, "--out", tmp_path / "plan.csv")
    assert "for at most 30% of employment" in ran.out and "0 of 2 cases with wishes" in ran.out
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert "for at most 30% of employment" in next(csv.DictReader(file))["made_with"]


def test_a_faulty_preferences_table_stops_only_wishes(resettle, tables):
    (tables / "preferences.csv").write_text("migrant,locality,rank\nBo,Nowhere,1\n")
    assert resettle("solve", tables, "--balance", 0.5, "--json").json["employment_given_up"] == 0
    ran = resettle("solve", tables, "--wishes", 5)
    assert ran.code == 2 and "Nowhere" in ran.err


def test_an_aim_that_the_algorithm_cannot_honour_is_named(resettle, tables):
    ran = resettle("solve", tables, "--algorithm", "greedy", "--fair-by", "profession")
    assert ran.code == 2 and "--fair-by" in ran.err


def test_an_order_of_priorities_without_its_column_is_refused(resettle, tables):
    ran = resettle("solve", tables, "--priority-order", "urgent,soon")
    assert ran.code == 2 and "Name it with --priority" in ran.err
