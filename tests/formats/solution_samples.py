"""The point x = 3, y = 0.25, z = 0 of `MODEL`, in the layout of each solver."""

MODEL = (
    "Maximize\n obj: x + y_with_a_long_name + 0 z\nSubject To\n cap: x <= 3\nGenerals\n x\nEnd\n"
)

_HIGHS = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 3.25\n"
_GLPK = (
    "Problem:    \nRows:       1\nColumns:    3 (1 integer, 0 binary)\nNon-zeros:  1\n"
    "Status:     INTEGER OPTIMAL\nObjective:  obj = 3.25 (MAXimum)\n"
)

WITH_OBJECTIVE = {
    "gurobi": "# Solution for model obj\n# Objective value = 3.25\nx 3\nY 2.5e-01\nz -0\n",
    "gurobi json": """{ "SolutionInfo": { "Status": 2, "ObjVal": 3.25e+00, "SolCount": 1},
        "Vars": [ { "VarName": "x", "X": 3}, { "VarName": "Y", "X": "2.5e-01"}]}""",
    "cplex": """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header objectiveValue="3.25" solutionStatusValue="115"
   solutionStatusString="integer optimal with unscaled infeasibilities"/>
 <linearConstraints>
  <constraint name="cap" index="0" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="x" index="0" value="3"/>
  <variable name="Y" index="1" value="0.25"/>
 </variables>
</CPLEXSolution>
""",
    "docplex json": """{"CPLEXSolution": {"version": "1.0",
        "header": {"problemName": "m", "objectiveValue": "3.25", "solved_by": "cplex_local"},
        "variables": [{"index": "0", "name": "x", "value": "3.0"},
                      {"index": "1", "name": "Y", "value": "0.25"}]}}""",
    "scip": "solution status: optimal solution found\nobjective value:   13/4\n"
    "x      3 \t(obj:1)\nY    1/4 \t(obj:1)\n",
    "highs": _HIGHS + "# Columns 3\nx 3\nY 0.25\nz 0\n# Rows 1\ncap 3\n\n"
    "# Dual solution values\nFeasible\n# Columns 3\nx 7\nY 7\nz 7\n",
    "highs sparse": _HIGHS + "# Columns -2 sparse\nx 3 0\nY 0.25 1\n",
    "highs pretty": """Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf            3               Integer     x
        1     BS            0          inf         0.25            7  Continuous  Y
        2                   0          inf            0               Continuous  z
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf            3            3               cap

Model status: Optimal

Objective value: 3.25
""",
    "cbc": "Optimal - objective value 3.25000000\n      0 x    3    7\n**    1 Y    0.25   0\n",
    "cbc with rows": "Optimal - objective value 3.25\n 0 cap 3 1\n 0 x 3 7\n 1 Y 0.25 0\n",
    "glpk": "".join(f"c {line}\n" for line in _GLPK.splitlines())
    + "c\ns mip 1 3 o 3.25\ni 1 3\nj 1 3\nj 2 0.25\nj 3 0\ne o f\n",
    "glpk basic": "s bas 1 3 f f 3.25\ni 1 u 3 1\nj 1 b 3 0\nj 2 u 0.25 7\nj 3 l 0 0\ne o f\n",
    "glpk report": _GLPK
    + """
   No.   Row name        Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 cap                         3                           3

   No. Column name       Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 x            *              3             0
     2 Y
                                0.25             0
     3 z                           0             0

End of output
""",
    "miplib": "=obj= 3.25\nx 3\nY 0.25\n",
    "safemip 1": "# safemip solution 1\n# status optimal\n# objective 3.25\n# dual_bound 3.25\n"
    'x 3\n"Y" 1/4\nz 0\n# dual cap 1\n# end\n',
    "safemip json": '{"status": "optimal", "objective": "13/4",'
    ' "solution": {"x": "3", "Y": "1/4"}}',
}

WITHOUT_OBJECTIVE = {
    "xpress": "NAME          m\n  C x     3\n  C Y     0.25\n  L cap   0\nENDATA\n",
    "highs old": "3 1 : Number of columns and rows for primal or dual solution or basis\n"
    "T Primal solution\nF Dual solution\nF Basis\nColumns\n3 \n0.25 \n0 \nRows\n3 \n",
    "json": '{"x": 3, "Y": 0.25}',
    "pairs": "x 3\n\n  Y\t.25  # a remark\n",
    "assignments": "x = 3\nY=0.25\n",
    "csv": 'Variable,Value\r\n"x",3\r\nY,"0.25"\r\n,\r\n',
    "csv with semicolons": "sep=;\nPlan for May;\nname;value\nx;3\nY;0,25\n",
    "csv with more columns": "value,name,cost\n3,x,1\n0.25,Y,1\n",
    "csv with the value first": "value,name\n3,x\n0.25,Y\n",
    "csv with an index": ",name,value\n0,x,3\n1,Y,0.25\n",
    "tabs with decimal commas": "x\t3\nY\t0,25\n",
}

POINTS = {
    name: text.replace("Y", "y_with_a_long_name")
    for name, text in (WITH_OBJECTIVE | WITHOUT_OBJECTIVE).items()
}
