//! The pipeline from files to output.
