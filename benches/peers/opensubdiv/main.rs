//! Marume and OpenSubdiv side by side.

fn main() {}
