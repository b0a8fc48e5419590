//! Free-form deformation of volumes.
