//! Reading patches back.
