"""The search of one tree by several processes, on this machine or on a Dask cluster.

Must be right.
"""
