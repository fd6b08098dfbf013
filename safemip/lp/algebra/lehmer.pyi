from safemip.model.quotients import Integer

def leading_steps(
    r0: Integer, r1: Integer, quotient_bits: int
) -> tuple[Integer, Integer, Integer, Integer]: ...
