//! Deformation of lattice vertices ahead of rounding.
