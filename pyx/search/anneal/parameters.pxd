# The annealer's tuning as C structs. mpbh/search/parameters.py holds the values, and
# explains each.


cdef struct MoveParameters:
    int tries, one_sweep_in
    double temperature
    int from_ancestors, from_costly
    int candidates, repairs


cdef struct StepParameters:
    int least_size, most_size, widening
    double temperature
    int work


cdef struct CoreParameters:
    double costly_power, costly_exponent
    int most_seats
    double least_seat_power, slide_noise
    int window, window_step
    double level_bonus
    double take_over_hope
    double promote_hope, least_promotion_saving
    int ancestor_steps
    StepParameters graft, reheat
    int graft_tries, reheat_one_in
    double step_cold, step_quench_hot, step_quench_cold
