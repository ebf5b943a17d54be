"""The test that proves a battery's modes on its owner's hardware.

`evidence` says what a reading proves, and `stages` is the state machine. `record`, `run` and `result` are what is
stored. When a test runs is decided beside this package, in `self_testing`.
"""
