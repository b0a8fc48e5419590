//! Connectivity of a manifold mesh.
