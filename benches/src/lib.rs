//! What the benchmark programs share.

pub mod growth;
pub mod resident;
