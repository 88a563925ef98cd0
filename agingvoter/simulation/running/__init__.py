"""From a request to a result: check, plan, share out the runs, and add them up."""
