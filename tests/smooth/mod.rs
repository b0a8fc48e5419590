//! Tests of smooth.
