"""safemip as a Pyomo solver: importing this registers `SolverFactory("safemip")`."""

from safemip.integrations.hosts import importing

with importing("pyomo"):
    from safemip.integrations.pyomo.solver import SafeMIP

__all__ = ["SafeMIP"]
