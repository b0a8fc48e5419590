//! Edits that change a mesh's topology.
