//! Taubin smoothing and multiresolution design.
