//! Tests of `marume::lattice`.
