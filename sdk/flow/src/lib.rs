//! Maximum flow and submodular flow for lconvex and its plugins.
