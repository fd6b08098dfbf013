"""The trusted checker of certificates: exact arithmetic only, and nothing of the solver.

Read `tokens` (text to numbers), `program` (the problem that a certificate states), `derivations`
(the rules of inference), `matching` (that problem against a model) and `certificate` (the claim).

Must be right.
"""

from safemip.verify.certificate import verify_certificate
from safemip.verify.verification import Verification

__all__ = ["Verification", "verify_certificate"]
