//! Mending meshes so that they are manifold and wound one way.
