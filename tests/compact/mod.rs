//! Tests of the `.mrl` format.
