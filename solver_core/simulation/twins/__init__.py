"""Each piece of simulated hardware, joined to the settings that Peakless would be given for it.

The physics are in `plant`. A twin turns them into readings, and carries Peakless's decisions out on them.
"""
