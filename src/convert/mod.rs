//! Meshes, voxels and metaballs into each other.
