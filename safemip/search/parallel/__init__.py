"""The search by several processes, which race or share a tree, locally or on a Dask cluster.

Must be right.
"""
