"""The trusted checker of certificates: exact arithmetic only, and nothing of the solver.

The mathematics, in the order in which to read it: `rationals`, `relation` (one constraint),
`program` (the problem that a certificate states), `context` (sums of constraints), `inference` (the
rules), `assumptions`, `matching` (the problem against a model) and `certificate` (the claim).
Two rules go beyond VIPR: `orbits` for a file headed `SYMMETRIC`, and `conditional` for `LOGIC`.
The folder `conic` checks a file headed `CONIC`, and is loaded for no other.

The plumbing: `tokens` and `steps` cut the file up, `derivations` applies the rules to a batch of
steps, and `section` takes the batches in order. `sharing` and `workers` spread them over several
processes, and are not loaded for a check on one.

Must be right.
"""

from safemip.verify.certificate import verify_certificate
from safemip.verify.verification import Verification

__all__ = ["Verification", "verify_certificate"]
