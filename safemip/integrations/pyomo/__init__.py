"""safemip as a Pyomo solver: importing this registers `SolverFactory("safemip")`.

Must be right.
"""

from safemip.integrations.hosts import importing

with importing("pyomo"):
    from safemip.integrations.pyomo.adapter import SafeMIP

__all__ = ["SafeMIP"]
