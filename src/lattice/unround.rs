//! Inverse rounding.
