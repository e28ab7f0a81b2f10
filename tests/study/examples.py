from engine.study.records import Record


def record(algorithm, value, instance=0, column="jobs-60", *, curve=(), evaluations=100):
    return Record(
        column=column,
        instance=str(instance),
        model="interview",
        algorithm=algorithm,
        seed=0,
        expected_employed=float(value),
        standard_error=0.0,
        people_placed=1,
        evaluations=evaluations,
        seconds=0.5,
        optimal=False,
        fingerprint="",
        curve=curve,
    )


def runs(algorithm, values, column="jobs-60"):
    return [record(algorithm, value, index, column) for index, value in enumerate(values)]
