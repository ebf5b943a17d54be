"""The test that proves a battery's modes on its owner's hardware.

`evidence` says what a reading proves, `stages` is the state machine, and `timing` says when it runs. `record`, `run`
and `result` are what is stored.
"""
