//! Tests of CAD export.
