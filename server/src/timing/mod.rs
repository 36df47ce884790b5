//! The `timing` layer.
