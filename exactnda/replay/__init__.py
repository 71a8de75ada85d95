"""Runs, with shift, NDA and network compared at every step.

Way in: `lockstep.Replayer`. It picks one of the `engines`, and a `driver.RunDriver` takes that engine past
outside input and observers to the end of the run. `leaps` skips most steps, on the strength of the proof.
"""
