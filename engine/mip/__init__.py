"""Linear and integer programs, and the one driver that runs them in HiGHS."""
