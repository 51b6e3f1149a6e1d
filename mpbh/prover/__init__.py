"""The prover: lower bounds on W, and proofs of optimality."""
