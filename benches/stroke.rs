//! Benchmarks of stroke cutting.

fn main() {}
