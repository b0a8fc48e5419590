//! Benchmarks of voxel.

fn main() {}
