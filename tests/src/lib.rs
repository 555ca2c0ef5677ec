//! What the tests, the fuzz targets and the benchmarks share.

pub mod dice;
pub mod naive;
pub mod programs;
pub mod scenario;
