"""Each control of “Prepare the table” changes the reading as it says."""

import pytest
from streamlit.testing.v1 import AppTest

from engine.tables.inference.upload import Upload
from tests.tables.helpers import files

PEOPLE = "migrant,probability,pupils\na,0.5,1\nb,0.5,2\n"
TOWNS = "locality,capacity,desks,floor\nMalmö,6,3,1\nLund,2,4,0\n"


def controls():
    import streamlit as st

    from pages.parts.data import operations

    upload = st.session_state["upload"]
    tables = {kind: upload.preview(kind) for kind in ("migrants", "localities")}
    operations.offer(upload, tables["localities"], tables)


def prepared(towns, operation, values):
    upload = Upload(files(migrants=PEOPLE, localities=towns, jobs=None))
    page = AppTest.from_function(controls, default_timeout=300)
    page.session_state["upload"] = upload
    page.run().selectbox[0].set_value(operation).run()
    for label, value in values.items():
        widgets = (*page.selectbox, *page.multiselect, *page.text_input, *page.number_input)
        next(widget for widget in widgets if widget.label == label).set_value(value).run()
    page.button[0].click().run()
    return upload.loaded.instance


@pytest.mark.parametrize(
    ("towns", "operation", "values", "capacity"),
    [
        (TOWNS, "Leave out rows", {"Rows named": ["Malmö"]}, [2]),
        (TOWNS + "Lund,5,1,0\n", "Add up rows with the same names", {}, [6, 7]),
        (
            TOWNS + "Ystad,few\n",
            "Say what a mark stands for",
            {"Mark": "few", "Stands for": 3},
            [6, 2, 3],
        ),
        (TOWNS, "Multiply by a unit", {"1 stands for": 10}, [60, 20]),
        (TOWNS, "Share out a number by these as a key", {"Number to share": 100}, [75, 25]),
    ],
)
def test_an_operation(towns, operation, values, capacity):
    assert prepared(towns, operation, values).capacity.tolist() == capacity


def test_a_further_capacity_with_both_limits():
    values = {
        "What is limited": "school",
        "Each migrant uses (the sum of)": ["C: pupils"],
        "Its capacity": "C: desks",
        "Its minimum": "D: floor",
    }
    instance = prepared(TOWNS, "Add a further capacity", values)
    assert instance.uses.tolist() == [[1], [2]]
    assert (instance.limits.tolist(), instance.lower_limits.tolist()) == ([[3], [4]], [[1], [0]])
