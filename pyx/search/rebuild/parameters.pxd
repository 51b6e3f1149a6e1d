# The rebuilder's tuning as a C struct. mpbh/search/parameters.py holds the values, and
# explains each.


cdef struct RebuildParameters:
    double lone_share, chain_share, cluster_share
    int longest_chain, largest_cluster
    double residue
    double hope
    int most_lost, most_paths
    double deepest_share
    double tilt
    int beam, most_deficit
    double deficit_price, most_deficit_base, link_bonus
    int largest_shift
    double recentre_share, recentre_residue, most_survey_scans, restart_allowance
    int landmarks
