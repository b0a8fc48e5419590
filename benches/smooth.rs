//! Benchmarks of smooth.

fn main() {}
