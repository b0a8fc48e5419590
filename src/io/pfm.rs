//! Portable float maps.
