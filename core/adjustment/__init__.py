"""From a Network to a Result: start values, datum, diagnosis, solution and tests."""
