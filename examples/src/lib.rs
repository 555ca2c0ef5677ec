//! Languages built with TLR, through its public interface only.

pub mod c11;
pub mod calc;
pub mod command;
pub mod metamath;
pub mod morph;
pub mod prolog;
pub mod reading;
pub mod sql;
