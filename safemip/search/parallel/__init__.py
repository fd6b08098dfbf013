"""The search by several processes, which race or share a tree, on this machine or on a Dask cluster.

Must be right.
"""
