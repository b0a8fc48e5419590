//! Benchmarks of rounding and tessellation.

fn main() {}
