//! A built-in model.
