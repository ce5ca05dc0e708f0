//! Mends damaged archives, and saves what can be saved from those that cannot be mended.
