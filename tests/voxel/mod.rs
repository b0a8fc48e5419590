//! Tests of voxel.
