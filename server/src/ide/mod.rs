//! The `ide` layer.
