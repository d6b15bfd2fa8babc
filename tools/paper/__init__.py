"""Exact enumeration of Finke, Johansen, Lee and Murray, "Resampling in conditional SMC algorithms".

Written from the paper's definitions, and sharing no code with the library, so that each checks the
other. `python3 -m tools.paper` reproduces the paper's appendix.
"""
